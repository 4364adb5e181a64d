"""`bondloom sql` with no query: in a real terminal, and on a pipe."""

import os
import signal
import sys

import duckdb
import pexpect
import pytest

from support.processes import command

ISSUER = "=1+1 <b>O'Brien</b> [red] \x1b]0;title\x07"
UP, CTRL_C, CTRL_D = "\x1b[A", "\x03", "\x04"


def publish(root, build_id):
    """Replaces the warehouse as a build does."""
    with duckdb.connect(root / "new.duckdb") as connection:
        connection.execute("CREATE TABLE builds AS SELECT ? AS build_id", [build_id])
        connection.execute(
            'CREATE TABLE bonds AS SELECT ? AS issuer, ? AS amount_issued, 7 AS "order"',
            [ISSUER, 1111 * build_id],
        )
        connection.execute("COMMENT ON COLUMN bonds.issuer IS 'The borrower.'")
    (root / "new.duckdb").replace(root / "warehouse.duckdb")
    return root


@pytest.fixture
def root(tmp_path):
    return publish(tmp_path, 1)


class Terminal:
    def __init__(self, root, *options):
        environment = {"HOME": str(root), "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
        self.child = pexpect.spawn(
            sys.executable,
            ["-m", "bondloom", "sql", str(root), *options],
            env=os.environ | environment,
            encoding="utf-8",
            timeout=120,
            # A shell has its background jobs ignore Ctrl-C, and their children inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.child.delaybeforesend = None
        assert "Ctrl-D leaves" in self.until_prompt()

    def until_prompt(self):
        """A new prompt turns on bracketed paste."""
        self.child.expect_exact("\x1b[?2004h")
        return self.child.before

    def enter(self, keys):
        self.child.send(keys)
        self.child.expect_exact("\x1b[?2004l")
        return self.until_prompt()

    def complete(self, keys, ending):
        self.child.send(keys + "\t")
        self.child.expect_exact(ending)

    def leave(self, keys=CTRL_D):
        self.child.send(keys)
        self.child.expect(pexpect.EOF)
        self.child.close()
        return self.child.exitstatus


@pytest.fixture
def start(root):
    started = []
    yield lambda *options: started.append(Terminal(root, *options)) or started[-1]
    for terminal in started:
        terminal.child.close(force=True)


def test_statements_span_lines_errors_do_not_end_it_and_history_lasts(start):
    terminal = start()
    assert "a;\\nb" in terminal.enter("SELECT 'a;\rb' -- so;\rFROM bonds;\r")
    assert 'Did you mean "bonds"?' in terminal.enter("FROM bond;\r")
    assert "zero-length" in terminal.enter('SELECT "";\r')
    assert "out of range" in terminal.enter("SELECT INTERVAL 999999999 DAYS * 2;\r")
    assert "read-only" in terminal.enter("BEGIN; DELETE FROM bonds;\r")
    assert "The borrower." in terminal.enter("help bonds\r")
    assert "builds" in terminal.enter("help\r")
    assert "Did you mean bonds?" in terminal.enter("help bond\r")
    assert "42" in terminal.enter("SELECT 6 * 7;\r")
    assert terminal.leave() == 0

    terminal = start()
    terminal.child.expect_exact("sql>")
    terminal.child.send(UP)
    terminal.child.expect_exact("7;")
    assert "42" in terminal.enter("\r")
    assert terminal.leave("exit\r") == 0


def test_tab_completes_tables_and_columns(start):
    terminal = start()
    terminal.complete("FROM bo", "nds")
    terminal.complete(" SELECT am", "ount_issued")
    terminal.complete(" + ord", '"order"')
    assert "1118" in terminal.enter(";\r")


def test_ctrl_c_cancels_a_query_or_a_line_and_no_more(start):
    terminal = start()
    terminal.child.send(f"SELECT 6 * 7; SELECT sum(range % 7) FROM range({10**15});\r")
    terminal.child.expect_exact("(1 row)")
    terminal.child.send(CTRL_C)
    assert "Cancelled." in terminal.until_prompt()
    assert "Error" not in terminal.enter("half a statement" + CTRL_C)
    assert "1111" in terminal.enter("FROM bonds;\r")
    assert terminal.leave() == 0


def test_it_holds_no_lock_and_reads_each_new_build(start, root):
    terminal = start()
    terminal.enter("CREATE TEMP TABLE kept AS FROM bonds;\r")
    duckdb.connect(root / "warehouse.duckdb").close()
    publish(root, 2)
    shown = terminal.enter("SELECT bonds.amount_issued + kept.amount_issued FROM bonds, kept;\r")
    assert "Now reading build 2" in shown
    assert "3333" in shown


@pytest.mark.parametrize("options", [[], ["--csv"]])
def test_text_cannot_act_on_the_terminal(start, options):
    terminal = start(*options)
    for statement in ("FROM bonds;\r", "SELECT issuer::INT FROM bonds;\r"):
        assert "=1+1 <b>O'Brien</b> [red] \\x1b]0;title\\x07" in terminal.enter(statement)


def test_piped_statements_run_in_turn_until_an_error(root):
    script = "\ufeffSET VARIABLE n = 2;\nSELECT 'é;' AS a; -- so;\nSELECT getvariable('n') AS n"
    done = command("sql", root, "--csv", input=script, encoding="utf-8")
    assert (done.returncode, done.stdout) == (0, "a\né;\n\nn\n2\n")
    done = command("sql", root, "--csv", input="SELECT 1 AS a;\n\nFROM nothing;\nSELECT 2;")
    assert (done.returncode, done.stdout) == (2, "a\n1\n")
    assert done.stderr.startswith("query at line 3: Catalog Error")


@pytest.mark.parametrize(
    ("script", "cause"), [("-- only this", "is empty"), ("SELECT 'é'", "is not UTF-8 text")]
)
def test_an_unusable_script_exits_with_2(root, script, cause):
    done = command("sql", root, input=script, encoding="latin-1")
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_warehouse_that_another_program_has_locked_is_still_read(root):
    with duckdb.connect(root / "warehouse.duckdb"):
        assert "1111" in command("sql", root, "FROM bonds").stdout


def test_a_damaged_warehouse_is_named(root):
    (root / "warehouse.duckdb").write_text("not a database")
    done = command("sql", root, "FROM bonds")
    assert done.returncode == 2
    assert "warehouse.duckdb: is not a readable DuckDB file" in done.stderr
