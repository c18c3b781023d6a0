method Find(a: seq<int>, n: int, key: int) returns (i: int)
  requires 0 <= n == |a|
  ensures 0 <= i <= n && (i < n ==> a[i] == key)
  ensures forall k :: 0 <= k < i ==> a[k] != key
{
  i := 0;
  while i < n && a[i] != key
    invariant 0 <= i <= n
    invariant forall k :: 0 <= k < i ==> a[k] != key
    decreases n - i
  { i := i + 1; }
}
