"""The package's copy of the C interface, and the library's exports, against the header."""

import ctypes
import re
import subprocess
import tomllib

import tally
from conftest import SOURCE
from tally import _library, _search, _structs

INCLUDE = SOURCE / "lib/include"
HEADER = re.sub(r"//.*", "", "".join(path.read_text() for path in INCLUDE.glob("tally/c/*.h")))
FUNCTIONS = {name: (result, parameters) for result, name, parameters in re.findall(
    r"^TALLY_API\s+([^(]*?)\s*tally_(\w+)\(([^)]*)\);", HEADER, re.M)}


def test_every_struct_is_laid_out_as_in_c99():
    checks, seen = [], set()
    for name, kind in vars(_structs).items():
        if isinstance(kind, type) and _structs.Struct in kind.__bases__:
            seen.add(c_name := "tally" + re.sub("[A-Z]", r"_\g<0>", name).lower())
            checks.append(f"sizeof({c_name}) == {ctypes.sizeof(kind)}")
            checks += [f"offsetof({c_name}, {field}) == {getattr(kind, field).offset} && "
                       f"sizeof((({c_name}*)0)->{field}) == {getattr(kind, field).size}"
                       for field, _ in kind._fields_]
    assert seen == set(re.findall(r"typedef struct (\w+) {", HEADER))
    program = "#include <tally/tally_c.h>\n" + "".join(
        f"typedef char check{i}[{check} ? 1 : -1];\n" for i, check in enumerate(checks))
    subprocess.run(["cc", "-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Wpadded", "-Werror",
                    "-fsyntax-only", f"-I{INCLUDE}", "-xc", "-"], input=program, text=True,
                   check=True)
    assert _search.struct.calcsize(_search._LINE_FORMAT) == ctypes.sizeof(_structs.Line)


def letter(declaration):
    if "*" in declaration:
        return "s" if re.fullmatch(r"const char\*\s*\w*", declaration) else "p"
    return {"void": "", "size_t": "z", "uint64_t": "q", "tally_bytes": "b",
            "tally_code": "i"}[declaration.split()[0]]


def test_every_signature_is_the_headers():
    for name, signature in _library.SIGNATURES.items():
        result, parameters = FUNCTIONS[name]
        letters = "".join(letter(each.strip()) for each in parameters.split(","))
        assert signature == f"{letters}:{letter(result)}", name


def test_the_library_exports_the_header_and_nothing_else():
    listing = subprocess.check_output(
        ["nm", "--dynamic", "--defined-only", "--just-symbols", _library.lib._name], text=True)
    assert set(listing.split()) - {"TALLY_1"} == {f"tally_{name}@@TALLY_1" for name in FUNCTIONS}


def test_the_package_has_the_librarys_version():
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text())["project"]
    assert project["version"] == tally.__version__
