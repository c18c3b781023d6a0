method Double(n: int) returns (s: int)
  requires 0 <= n
  ensures s == 2 * n
{
  s := 0;
  var i := 0;
  while i < n
    invariant s == 2 * i && i <= n
    decreases n - i
  { s := s + 2; i := i + 1; }
}
