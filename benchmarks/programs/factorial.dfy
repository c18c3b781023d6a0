function fact(n: int): int
{ if n <= 0 then 1 else n * fact(n - 1) }

method Factorial(n: int) returns (f: int)
  requires 0 <= n
  ensures f == fact(n)
{
  f := 1;
  var i := 0;
  while i < n
    invariant 0 <= i <= n && f == fact(i)
    decreases n - i
  { i := i + 1; f := i * f; }
}
