method Divide(a: int, b: int) returns (q: int, r: int)
  requires 0 <= a && 0 < b
  ensures a == q * b + r && 0 <= r < b
{
  q := 0;
  r := a;
  while b <= r
    invariant a == q * b + r && 0 <= r
    decreases r
  { r := r - b; q := q + 1; }
}
