method Maximum(a: seq<int>, n: int) returns (m: int)
  requires 0 < n == |a|
  ensures forall k :: 0 <= k < n ==> a[k] <= m
{
  m := a[0];
  var i := 1;
  while i < n
    invariant 0 < i <= n
    invariant forall k :: 0 <= k < i ==> a[k] <= m
    decreases n - i
  { if m < a[i] { m := a[i]; } i := i + 1; }
}
