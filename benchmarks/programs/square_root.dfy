method Root(n: int) returns (r: int)
  requires 0 <= n
  ensures r * r <= n < (r + 1) * (r + 1)
{
  r := 0;
  while (r + 1) * (r + 1) <= n
    invariant 0 <= r && r * r <= n
    decreases n - r * r
  { r := r + 1; }
}
