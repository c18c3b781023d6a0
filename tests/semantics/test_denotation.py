import pytest

from imp_lsp.semantics.denotation import Bottom, Denotation, Diverges, KleeneChain
from imp_lsp.semantics.outcome import Halt
from tests.semantics.helpers import denoted, machine, state


@pytest.mark.parametrize("x", range(5))
def test_the_chain_is_that_of_gamma_applied_to_bottom_again_and_again(x):
    run, start = machine("while (x > 0) { y = y + x; x = x - 1 }"), state(x=x)
    denotation = Denotation(run)
    gamma = denotation.functional(run.unit.body, denotation.context(start))
    chain = KleeneChain(run.unit.body, gamma, start)
    assert (chain.supremum(), chain.n) == (state(y=x * (x + 1) // 2), x + 1)
    approximation = Bottom
    for n in range(8):
        value = approximation(start)
        assert isinstance(value, Bottom) if n <= x else value == chain.value
        approximation = gamma(approximation)


def test_a_cycle_of_states_is_proved_endless():
    with pytest.raises(Diverges):
        denoted(machine("x = 20; while (x >= 0) x = (x + 1) mod 7"))


def test_a_state_that_comes_back_is_no_cycle_while_input_is_read():
    assert denoted(machine("while (x == 0) read x", inputs=(0, 0, 0, 0, 0, 3))) == state(x=3)


def test_recursion_is_unfolded_as_deep_as_it_must_be():
    text = "procedure f(n) returns r { while (n > 0) { r = f(n - 1); r = r + 1; n = 0 } }\nx = f(5000)"
    assert denoted(machine(text)) == state(x=5000)


def test_endless_recursion_meets_a_limit_and_is_not_called_divergent():
    with pytest.raises(Halt, match="limit of 900 steps") as caught:
        denoted(machine("procedure f(n) { f(n + 1) }\nf(0)", max_steps=900))
    assert not isinstance(caught.value, Diverges)
