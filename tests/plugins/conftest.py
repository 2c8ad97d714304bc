import pytest


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "attack.qasm"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    return save
