"""Installed trees and the Debian package, used by an ordinary user with the checkout gone."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import LONG_JOB_S, NO_ROOT, ROOT, Case, copy_sources

TOOLS = ["git", "gcc", "g++", "clang", "cpack", "dpkg-shlibdeps", "man", "systemd-analyze"]

# Each reads the ML86640's ID, and is both C and C++.
PROGRAM = """
#include <stdio.h>
#include <%s.h>
int main(void)
{
    const uint8_t at = 0x3a;
    uint8_t id = 0;
    %s(%s, 0x44, &at, 1, &id, 1);
    return printf("%%x\\n", id) < 0;
}
"""
PROGRAMS = {"vi2c": PROGRAM % ("vi2c", "vi2c_client_write_read", "vi2c_client_new(NULL)"),
            "devices": PROGRAM % ("vi2c_board", "vi2c_board_transfer", "vi2c_board_new_default()")}

PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(user C CXX)
find_package(vi2c 0.1 REQUIRED)
foreach(library vi2c devices)
  foreach(language c cpp)
    add_executable(${library}-${language} ${library}.${language})
    target_link_libraries(${library}-${language} vi2c::${library})
  endforeach()
endforeach()
"""


def run(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True,
                          timeout=LONG_JOB_S, **options)
    assert done.returncode == 0, f"{words}\n{done.stdout}{done.stderr}"
    return done.stdout


class Installed:
    """What must hold of any installed tree, at `prefix`."""

    @classmethod
    def setUpClass(cls):
        if not all(map(shutil.which, TOOLS)) or not (ROOT / ".git").exists():
            raise (AssertionError if os.environ.get("CI") else unittest.SkipTest)(
                f"needs a git checkout, and {', '.join(TOOLS)}")
        cls.top = Path(tempfile.mkdtemp(prefix="vi2c-install-"))
        cls.addClassCleanup(shutil.rmtree, cls.top)
        cls.top.chmod(0o755)
        checkout = cls.top / "checkout"
        copy_sources(checkout)

        # Those who package it have none of the test tools.
        shutil.rmtree(checkout / "tests")
        run("cmake", "-B", "build", "-DVI2C_WERROR=ON", *cls.options, cwd=checkout)
        run("cmake", "--build", "build", "--parallel", os.cpu_count(), cwd=checkout)
        cls.prefix = cls.install(checkout / "build")
        shutil.rmtree(checkout)
        [library] = cls.prefix.glob("lib*/**/libvi2c.so")
        cls.libraries = library.parent

    def setUp(self):
        super().setUp()
        self.folder.chmod(0o777)
        self.env.update(PATH=f"{self.prefix}/bin:/usr/bin:/bin", HOME=str(self.folder))

    def user(self, script, *words):
        return self.run_program("bash", "-ec", script, "bash", *words, timeout=LONG_JOB_S,
                                **NO_ROOT)

    def test_i2cdetect_and_the_suite(self):
        self.assertIn(" 42 -- 44 -- 46 ", self.user("vi2c run -- i2cdetect -y 1").stdout)
        self.assertRegex(self.user("vi2c test").stdout, r"# \d\d+ passed, 0 failed, 0 skipped")

    def test_an_example_board_with_its_picture_and_script(self):
        done = self.user('vi2c run --strict --board "$1.ini" -- "$1.sh"',
                         self.prefix / "share/vi2c/examples/chains/lc74950-ml86640")
        self.assertEqual(done.stderr, "")

    def test_the_verilog_example(self):
        self.require(shutil.which("iverilog"), "Icarus Verilog")
        done = self.user("""iverilog -o sim "$1"/examples/verilog/*.v "$1/hdl/vi2c_bus.v"
                            vi2c run --strict --clock manual -- vvp -M "$2" -m vi2c sim""",
                         self.prefix / "share/vi2c", self.libraries / "vi2c")
        self.assertIn("NPSEL is 1", done.stdout)

    def test_c_and_cpp_against_each_library_by_pkg_config_and_by_cmake(self):
        (self.folder / "CMakeLists.txt").write_text(PROJECT)
        for name, text in PROGRAMS.items():
            for extension in ["c", "cpp"]:
                (self.folder / f"{name}.{extension}").write_text(text)
        self.user('cmake -B build "-DCMAKE_PREFIX_PATH=$1"; cmake --build build', self.prefix)
        self.env.update(PKG_CONFIG_PATH=f"{self.libraries}/pkgconfig")
        for name, package in [("vi2c", "vi2c"), ("devices", "vi2c-devices")]:
            for extension, compiler in [("c", "gcc -std=c99"), ("cpp", "g++ -std=c++11")]:
                done = self.user(f"""
                    pkg-config --cflags --libs {package} |
                        xargs {compiler} -Wall -Wextra -pedantic -Werror {name}.{extension}
                    LD_LIBRARY_PATH=$1 vi2c run ./a.out
                    vi2c run build/{name}-{extension}""", self.libraries)
                self.assertEqual(done.stdout, "86\n86\n")

    def test_the_libraries_have_sonames_and_export_only_what_their_headers_declare(self):
        for name, header in [("vi2c", "vi2c.h"), ("vi2c-devices", "vi2c_board.h")]:
            library = self.libraries / f"lib{name}.so.0"
            self.assertIn(f"soname: [{library.name}]", run("readelf", "-d", library))
            text = re.sub(r"/\*.*?\*/", "", (self.prefix / "include" / header).read_text(),
                          flags=re.S)
            self.assertCountEqual(run("nm", "-Dj", "--defined-only", library).split(),
                                  re.findall(r"(vi2c_\w+)\(", text))

    def test_it_calls_nothing_that_glibc_2_31_lacks(self):
        """These have a later version only because glibc moved or renamed them."""
        moved = r"__libc_start_main|dl(error|v?sym)|[fl]?stat(at)?(64)?|pthread_\w+|__isoc23_\w+"
        symbols = re.findall(r" U (\w+)@GLIBC_2\.(\d+)", run(
            "nm", "-Du", *self.prefix.glob("bin/*"), *self.libraries.glob("**/*.so")))
        self.assertIn("malloc", dict(symbols))
        self.assertEqual({name for name, minor in symbols
                          if int(minor) > 31 and not re.fullmatch(moved, name)}, set())

    def test_man_finds_both_pages(self):
        for name, text in [("vi2c", "--samplerate HZ"), ("vi2cd", "--state FILE")]:
            done = self.user(f"man --warnings {name}")
            self.assertEqual((text in done.stdout, done.stderr), (True, ""))

    def test_completion(self):
        (self.folder / "b.ini").write_text("[a $(touch x)]\nchip = ml86640\n")
        for line, offered in [
                ("vi2c re", "regs reset replay"), ("vi2cd --c", "--clock"),
                ("vi2c run --clock m", "manual"), ("vi2c run --tra", "--trace --trap"),
                ("vi2c run --adapter = e", "eremoteio"), ("vi2c run --strict i2cdet", "i2cdetect"),
                ("vi2c get ml86640 nps", "NPSEL"), ("vi2c pin --json ml86640 cl", "CLK"),
                ("vi2c source ml86640 z", "zoneplate"), ("vi2c regs a", r"a\ \$\(touch\ x\)"),
                ("vi2c run ls --c", "")]:
            done = self.user("""vi2c run --board b.ini bash -c 'source "$0/$1"; COMP_WORDS=("$@")
                COMP_CWORD=$(($# - 1)); _vi2c "$1"; echo "${COMPREPLY[@]}"' "$@" """,
                             self.prefix / "share/bash-completion/completions", *line.split())
            self.assertEqual((done.stdout.strip(), done.stderr), (offered, ""), line)
        self.assertFalse((self.folder / "x").exists())

    def test_systemd_accepts_the_unit_and_the_udev_rule_is_there(self):
        unit = self.prefix / "lib/systemd/user/vi2cd.service"
        self.env["SYSTEMD_UNIT_PATH"] = f"{unit.parent}:"
        self.assertEqual(self.user("systemd-analyze --user verify vi2cd.service").stderr, "")
        self.assertIn('"520e"', (self.prefix / "lib/udev/rules.d/70-vi2c.rules").read_text())


class MovedPrefix(Installed, Case):
    options = ["-DCMAKE_C_COMPILER=clang", "-DCMAKE_BUILD_TYPE=Release", "-DVI2C_PICO=OFF"]

    @classmethod
    def install(cls, build):
        run("cmake", "--install", build, "--prefix", cls.top / "first")
        return (cls.top / "first").rename(cls.top / "moved hére")

    def test_without_the_picos_firmware_it_says_what_is_missing(self):
        done = self.run_program(self.prefix / "bin/vi2cd", "--bridge", "pico", status=1)
        self.assertIn("install clang and lld", done.stderr)


class Package(Installed, Case):
    options = ["-DCMAKE_C_COMPILER=gcc", "-DCMAKE_INSTALL_PREFIX=/usr"]

    @classmethod
    def install(cls, build):
        run("cpack", "-B", cls.top, cwd=build)
        [cls.package] = cls.top.glob("vi2c_*.deb")
        run("dpkg-deb", "--extract", cls.package, cls.top / "root")
        return cls.top / "root/usr"

    def test_the_picos_firmware_is_in_it_and_in_its_daemon(self):
        first_block = (self.prefix / "share/vi2c/firmware/vi2c-pico.uf2").read_bytes()[32:288]
        self.assertIn(first_block, (self.prefix / "bin/vi2cd").read_bytes())

    def test_it_depends_on_just_the_libraries_that_it_needs(self):
        needed = re.findall(r"NEEDED.*\[(.*)\]", run(
            "readelf", "-d", *self.prefix.glob("bin/*"), *self.libraries.glob("**/*.so")))
        owners = re.findall(r"^([^:\s]+):", run("dpkg", "-S", *(f"*/{name}" for name in needed)),
                            re.M)
        depends = run("dpkg-deb", "--field", self.package, "Depends")
        self.assertEqual({item.split()[0] for item in depends.split(",")},
                         {owner for owner in owners if not re.match(r"lib(x?32|c6-)", owner)})

    def test_only_the_second_package_has_vi2c_avr_and_needs_libsimavr(self):
        self.require(Path("/usr/include/simavr").exists(), "libsimavr-dev")
        [package] = self.top.glob("vi2c-avr_*.deb")
        self.assertNotRegex(run("dpkg-deb", "--contents", self.package), "vi2c-avr")
        self.assertNotIn("simavr", run("dpkg-deb", "--field", self.package, "Depends"))
        depends = run("dpkg-deb", "--field", package, "Depends")
        self.assertEqual({item.split()[0] for item in depends.split(",")},
                         {"vi2c", "libc6", "libsimavr2"})
        run("dpkg-deb", "--extract", package, self.folder)
        self.assertRegex(self.user("usr/bin/vi2c-avr --version").stdout, r"^vi2c-avr \d")
        done = self.user("man --warnings -M usr/share/man vi2c-avr")
        self.assertEqual(("--mcu PART" in done.stdout, done.stderr), (True, ""))
        self.assertIn("General Public", (self.folder / "usr/share/doc/vi2c-avr/copyright")
                      .read_text())
