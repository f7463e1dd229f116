import os
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pyscf import fci
from qiskit_nature.second_q.formats.fcidump import FCIDump
from qiskit_nature.second_q.formats.fcidump_translator import fcidump_to_problem
from qiskit_nature.second_q.operators import FermionicOp

from qiskit_tt_mappers import read_fcidump
from qiskit_tt_mappers.chemistry.energies import fci_energy, hartree_fock_energy
from qiskit_tt_mappers.chemistry.integrals import Integrals
from tests.helpers import ROOT, WORKLOADS, is_zero, jw
from tests.io.fuzzing import edits
from tests.io.samples import BODY, HEAD, SPELLINGS, ZEROS

FIELD = {
    "molpro_rhf": -3.27877535,
    "molpro_uhf": -3.27877535,
    "block2_h4_by_symmetry": -2.19038422,
    "block2_hubbard6": -4.54631379,
    "block2_n2_uhf": -107.65412245,
    "block2_h8": -4.34507940,
    "block2_n2": -107.65412245,
    "block2_n2_rhf": -107.65412245,
    "block_h2o": -23.87689769,
    "block_hubbard": -6.56819216,
    "neci_ne_lz": -128.58980223,
}
OTHERS = Path(os.environ.get("FCIDUMP_SAMPLES", ROOT.parent / "shared" / "fcidump"))


def test_the_constant_may_be_absent(dump):
    assert fci_energy(dump(HEAD + BODY.replace("0.25 0 0 0 0\n", ""))) == pytest.approx(-1.5)


def test_it_agrees_with_natures_reader():
    path = WORKLOADS / "h4.fcidump"
    ours, theirs = (
        p.hamiltonian.second_q_op()
        for p in (read_fcidump(path), fcidump_to_problem(FCIDump.from_file(path)))
    )
    assert ours.equiv(theirs)


def symmetric(random, exchange):
    block = random.normal(size=(3,) * 4)
    block += block.transpose(1, 0, 2, 3)
    block += block.transpose(0, 1, 3, 2)
    return block + block.transpose(2, 3, 0, 1) if exchange else block


@pytest.mark.parametrize("dialect", ["IUHF=1", "UHF=T", "unflagged"])
def test_unrestricted_dialects_give_pyscfs_fci(dump, dialect):
    random = np.random.default_rng(0)
    one, two = (
        [h + h.T for h in random.normal(size=(2, 3, 3))],
        [symmetric(random, k != 1) for k in range(3)],
    )
    index = {
        "IUHF=1": lambda p, s: p + 1,
        "UHF=T": lambda p, s: 2 * p + s + 1,
        "unflagged": lambda p, s: p + 3 * s + 1,
    }[dialect]
    text = (
        f"&FCI NORB={6 if dialect == 'UHF=T' else 3},NELEC=3,MS2=1,{dialect * ('=' in dialect)} /\n"
    )
    for block, spins in (
        (two[0], "0000"),
        (two[2], "1111"),
        (two[1], "0011"),
        (one[0], "00"),
        (one[1], "11"),
    ):
        for place in np.ndindex(block.shape):
            if place[0] >= place[1] and place[-2] >= place[-1]:
                labels = [index(p, int(s)) for p, s in zip(place, spins, strict=True)] + [0, 0]
                text += f"{block[place]:.17g} {' '.join(map(str, labels[:4]))}\n"
        text += ZEROS * (dialect == "IUHF=1")
    assert fci_energy(dump(text, reorder=False)) == pytest.approx(
        fci.direct_uhf.kernel(one, two, 3, (2, 1))[0]
    )


@pytest.mark.filterwarnings("ignore:.*fourfold")
@pytest.mark.parametrize("imaginary", [0, 1j])
def test_integrals_without_eightfold_symmetry_are_read_as_written(dump, imaginary):
    random = np.random.default_rng(0)
    block = random.normal(size=(2,) * 4) + imaginary * random.normal(size=(2,) * 4)
    block += block.transpose(2, 3, 0, 1)
    block += block.transpose(1, 0, 3, 2).conj()
    text, terms = "&FCI NORB=2,NELEC=2 /\n0 1 1 0 0\n", {}
    for p, q, r, s in np.ndindex(block.shape):
        value = block[p, q, r, s]
        text += f"({value.real:.17g},{value.imag:.17g}) {p + 1} {q + 1} {r + 1} {s + 1}\n"
        terms |= {
            f"+_{p + a} +_{r + b} -_{s + b} -_{q + a}": value / 2
            for a, b in product((0, 2), repeat=2)
        }
    assert is_zero(jw(dump(text, reorder=False).hamiltonian.second_q_op() - FermionicOp(terms), 4))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "line 1: this is not"),
        (HEAD.replace("&END", ""), "never ends"),
        (HEAD.replace("NORB=1", "NORB=100000") + BODY, "line 1: NORB=100000.*memory"),
        (HEAD.replace("NELEC=2", "NELEC=3") + BODY, "NELEC=3"),
        (HEAD.replace("NELEC=2,", "") + BODY, "no NELEC"),
        (HEAD + "0.5 1 1 1 1\n", "line 5: .*no one-electron"),
        (HEAD + BODY + "\n1 1 1", "line 9: .*3 fields"),
        (HEAD + BODY + "1 2 1 1 1", "line 8: .*exceeds NORB"),
        (HEAD + BODY + "0.5 1.5 1 1 1", "line 8: .*whole number"),
        (HEAD + BODY + "1 1 0 1 1", "line 8: the zeros"),
        (HEAD + BODY + "nan 1 1 1 1", "line 8: .*finite"),
        (HEAD + BODY + "0.6 1 1 1 1", "line 5: .*different value"),
        (HEAD + BODY + "0.3 0 0 0 0", "line 8: the constant"),
        (HEAD.replace("ISYM", "IUHF") + BODY, "IUHF"),
        (HEAD.replace("ISYM", "ST") + BODY, "not Hermitian"),
        (SPELLINGS["complex"].replace("NORB=1", "NORB=2"), "spinors"),
    ],
)
def test_damage_is_refused_with_its_cause_and_line(dump, text, cause):
    with pytest.raises(ValueError, match=cause):
        dump(text)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_edit_gives_a_hermitian_problem_or_names_a_line(dump):
    labelled = (
        "&FCI NORB=2,NELEC=2,ORBSYM=1,2,ISYM=2,SYMLZ=1,-1 /\n"
        "1 1 1 2 2\n.2 1 2 2 1\n.2 2 1 1 2\n-1 1 1 0 0\n"
    )
    samples = [*SPELLINGS.values(), *[labelled, labelled.replace("SYMLZ", "A")] * 4]
    words = [*"0123 .,-+eD=&/()*!\n\x00é", "1e99", "9" * 30, "UHF=T,", "IUHF=1,", "(1,1)", "nan"]
    outcomes = set()
    for text in edits(samples, words, 1500):
        try:
            integrals = Integrals.of(dump(text))
        except ValueError as error:
            assert ", line " in str(error), text
            outcomes.add("refused")
        else:
            for block in integrals.blocks:
                assert np.array_equal(block, block.transpose(1, 0, 3, 2).conj()), text
            outcomes.add("read")
    assert len(outcomes) == 2


def test_a_state_of_another_symmetry_is_not_passed_over(dump, recwarn):
    text = "&FCI NORB=2,NELEC=3,MS2=1,ORBSYM=1,2,ISYM={} /\n-2 1 1 0 0\n-1 2 2 0 0\n"
    dump(text.format(2))
    assert not recwarn
    with pytest.warns(UserWarning, match="ISYM=3.*symmetry 2"):
        dump(text.format(3))


needs_samples = pytest.mark.skipif(
    not OTHERS.is_dir(), reason="FCIDUMP_SAMPLES names no folder of other programs' files"
)


@needs_samples
@pytest.mark.filterwarnings("ignore:.*reordered", "error:.*fold symmetry")
@pytest.mark.parametrize("name", FIELD)
def test_energies_of_other_programs_files(name):
    problem = read_fcidump(OTHERS / f"{name}.fcidump")
    assert fci_energy(problem) == pytest.approx(FIELD[name], abs=1e-7)


@needs_samples
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_files_of_other_programs():
    assert hartree_fock_energy(read_fcidump(OTHERS / "block2_h4_by_symmetry.fcidump")) < -2.1
    ours, theirs = (
        read_fcidump(OTHERS / "nature_oh.fcidump"),
        fcidump_to_problem(FCIDump.from_file(OTHERS / "nature_oh.fcidump")),
    )
    assert ours.num_particles == (5, 4) and fci_energy(ours) == pytest.approx(fci_energy(theirs))
    with pytest.warns(UserWarning, match="fourfold"):
        read_fcidump(OTHERS / "block_c2_fourfold.fcidump", reorder=False)
