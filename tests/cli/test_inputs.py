import click
from click.testing import CliRunner

from fstcomb.cli.inputs import corpus_input, output_format_option
from fstcomb.formats.writing import write_results
from fstcomb.text.results import Result


@click.command()
@corpus_input
@output_format_option
def show(corpus, to):
    def described(segment):
        said = (f"{h.system}={h.text}" for h in segment.hypotheses)
        return " ".join([*said, *segment.references, segment.source])

    write_results(corpus, (Result(id=s.id, text=described(s)) for s in corpus), "-", to)


def test_every_column_flag_reaches_a_table_on_stdin():
    flags = "--id-column 2 --system-column 1 --text-column 5 --ref-column 4 --source-column 3"
    arguments = f"- --format csv --no-header --encoding cp1252 --to trn {flags}".split()
    rows = "x,u,s,r,é\ny,u,s,r,e\n".encode("cp1252")
    assert CliRunner().invoke(show, arguments, input=rows).stdout == "x=é y=e r s (u)\n"


def test_references_and_source_come_from_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "abrst":
        (tmp_path / name).write_text(name.upper())
    result = CliRunner().invoke(show, "a b --ref r --ref s --source t")
    assert result.stdout == "a=A b=B R S T\n"
