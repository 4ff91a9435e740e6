import warnings

import pytest

from fstcomb.formats.corpus import ReadOptions
from fstcomb.formats.reading import read_corpus


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Save files, given by name and content, and read them as a run's. Warnings are noted."""
    monkeypatch.chdir(tmp_path)

    def save(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return list(files)

    def read_files(systems, references=None, source=None, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            corpus = read_corpus(
                save(systems) if isinstance(systems, dict) else systems,
                references=save(references or {}),
                source=source and save(source)[0],
                options=ReadOptions(**options),
            )
        read_files.warnings = "\n".join(str(warning.message) for warning in caught)
        return corpus

    read_files.save = save
    return read_files


@pytest.fixture(scope="session")
def texts():
    return lambda corpus: {s.id: [h.text for h in s.hypotheses] for s in corpus}
