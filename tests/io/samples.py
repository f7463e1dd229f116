"""One FCIDUMP and one molecule, as many programs spell them."""

HEAD = "&FCI NORB=1,NELEC=2,MS2=0,\nORBSYM=1,\nISYM=1,\n&END\n"
BODY = "0.5 1 1 1 1\n-1.0 1 1 0 0\n0.25 0 0 0 0\n"
ZEROS = "0.0 0 0 0 0\n"
SPELLINGS = {
    "plain": HEAD + BODY,
    "slash": HEAD.replace("&END", "/") + BODY,
    "dollars": HEAD.replace("&", "$") + BODY,
    "lower case": HEAD.lower() + BODY,
    "a key a line": HEAD.replace(",", "\n") + BODY,
    "one line, no commas": "&FCI NORB = 1 NELEC = 2 &END\n" + BODY,
    "extra arrays": HEAD.replace("ISYM", "OCC=1,0,0,\nCLOSED=1,0,0,ISYM") + BODY,
    "symmetry 0": HEAD.replace("ORBSYM=1", "ORBSYM=0") + BODY,
    "symmetry 11, repeated": HEAD.replace("ORBSYM=1", "ORBSYM=1*11") + BODY,
    "fortran exponents": HEAD + BODY.replace("0.5", "5.0D-01").replace("0.25", "2.5-001"),
    "tabs": HEAD + BODY.replace(" ", "\t"),
    "crlf": (HEAD + BODY).replace("\n", "\r\n"),
    "byte-order mark": "\ufeff" + HEAD + BODY,
    "orbital energies": HEAD + "-0.5 1 0 0 0\n\n" + BODY,
    "psi4": "&FCI\nNORB=2,\nNELEC=2,\nMS2=0,\nUHF=.TRUE.,\n&END\n"
    "0.5 1 1 1 1\n0.5 2 2 2 2\n0.5 1 1 2 2\n-1 1 1 0 0\n-1 2 2 0 0\n0.25 0 0 0 0",
    "five blocks": HEAD.replace("ISYM", "IUHF")
    + ("0.5 1 1 1 1\n" + ZEROS) * 3
    + ("-1 1 1 0 0\n" + ZEROS) * 2
    + "0.25 0 0 0 0\n",
    "complex": HEAD.replace("ISYM=1", "TREL=.TRUE.")
    + "(0.5,0.0) 1 1 1 1\n( -1.0, 0.0) 1 1 0 0\n(0.25,0) 0 0 0 0\n",
}

ATOMS = "O 0 0 0\nH 0 0 1.5\n"
IN_BOHR = "O 0 0 0\nH 0 0 2.8345892\n"
CELL = 'Lattice="9 0 0 0 9 0 0 0 9"'
DIALECTS = {
    "plain": "2\nhydroxyl\n" + ATOMS,
    "no header": ATOMS,
    "no header, a remark": "# hydroxyl\n\n" + ATOMS,
    "no comment line": "2\n" + ATOMS,
    "an atom as the comment": "2\nC 1 1 1\n" + ATOMS,
    "blank lines around": "\n\n2\n\n" + ATOMS + "\n\n",
    "windows": "\ufeff2\r\n\r\n" + ATOMS.replace("\n", "\r\n"),
    "labels": "2\n\no_a 0 0 0\nH12 0 0 1.5\n",
    "atomic numbers": "2\n\n8 0 0 0\n1 0 0 15D-1\n",
    "deuterium": "2\n\nO 0 0 0\nD 0 0 1.5\n",
    "commas": "2\n\nO,0,0,0\nH, 0, 0, 1.5\n",
    "a dummy": "3\n\nX 1 1 1\n" + ATOMS,
    "qm9": "2\ngdb 3\t799.5\t0.\t\nO\t0.\t1.5*^-9\t0.\t-0.3\nH\t0.\t0.\t15.*^-1\t0.3\n"
    "1671.4\t3803.6\t3907.6\t12.5\n[OH]\t[OH]\nInChI=1S/HO/h1H\tInChI=1S/HO/h1H\n",
    "columns": "2\nProperties=species:S:1:forces:R:3:pos:R:3\nO 1 2 3 0 0 0\nH 3 2 1 0 0 1.5\n",
    "species last": '2\nproperties="id:I:1:pos:R:3:Z:I:1"\n1 0 0 0 8\n2 0 0 1.5 1\n',
    "a box": f'2\n{CELL} pbc="F F F" energy=-1 note="charge=3"\n' + ATOMS,
    "bohr": "2\nunits=Bohr\n" + IN_BOHR,
    "bohr after the count": "2 au\n\n" + IN_BOHR,
    "i-pi": "2\n# Step: 0 positions{atomic_unit}\n" + IN_BOHR,
    "nanometres": "2\nunit=nm\nO 0 0 0\nH 0 0 .15\n",
    "a unit of energy": "2\nenergy=-75 unit=hartree\n" + ATOMS,
}
