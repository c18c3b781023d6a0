method Search(a: seq<int>, n: int, key: int) returns (low: int)
  requires 0 <= n == |a| && forall i, j :: 0 <= i <= j < n ==> a[i] <= a[j]
  ensures 0 <= low <= n
  ensures forall k :: 0 <= k < low ==> a[k] < key
  ensures forall k :: low <= k < n ==> key <= a[k]
{
  low := 0;
  var high := n;
  while low < high
    invariant 0 <= low <= high <= n
    invariant forall k :: 0 <= k < low ==> a[k] < key
    invariant forall k :: high <= k < n ==> key <= a[k]
    decreases high - low
  {
    var middle := (low + high) / 2;
    if a[middle] < key { low := middle + 1; } else { high := middle; }
  }
}
