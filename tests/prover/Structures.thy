theory Structures imports IMP2 begin

fun total :: "int list ⇒ int" where
  "total [] = 0"
| "total (x # xs) = x + total xs"

program_spec add_up
  assumes "l ≤ h" ensures "s = total (lran a l₀ h)"
  defines ‹
    s = 0;
    while (l < h)
      @invariant ‹l ≤ h ∧ s + total (lran a l h) = total (lran a l₀ h)›
      @variant ‹h - l›
    { s = s + a[l]; l = l + 1 }
  ›
  sorry

fun squeeze :: "int list ⇒ int list" where
  "squeeze (x # y # zs) = (if x = y then squeeze (y # zs) else x # squeeze (y # zs))"
| "squeeze xs = xs"

program_spec drop_repeats
  assumes "l ≤ h" ensures "lran b 0 n = squeeze (lran a l₀ h)"
  defines ‹
    n = 0;
    while (l < h)
      @invariant ‹l ≤ h ∧ 0 ≤ n ∧ squeeze (lran a l₀ h) = lran b 0 n @ squeeze (lran a l h)›
      @variant ‹h - l›
    {
      if (l + 1 == h ∨ a[l] ≠ a[l + 1]) { b[n] = a[l]; n = n + 1 };
      l = l + 1
    }
  ›
  sorry

definition links :: "(int ⇒ int) ⇒ (int × int) set" where "links next ≡ {(u, v). v = next u}"

program_spec (partial) follow
  assumes True ensures "found ≠ 0 ⟷ (s, t) ∈ (links next)⇧*"
  defines ‹
    clear seen[]; u = s; found = 0;
    while (found == 0 ∧ seen[u] == 0)
      @invariant ‹(s, u) ∈ (links next)⇧* ∧ (found ≠ 0 ⟶ u = t) ∧ seen t = 0
        ∧ (s = u ∨ seen s ≠ 0) ∧ (∀w. seen w ≠ 0 ⟶ next w = u ∨ seen (next w) ≠ 0)›
    { if (u == t) found = 1 else { seen[u] = 1; u = next[u] } }
  ›
  sorry

program_spec two_steps
  assumes True ensures "(s, u) ∈ (links next)⇧+"
  defines ‹u = next[next[s]]›
  sorry

end
