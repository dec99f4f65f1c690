"""Fixtures for the tests of funC by itself."""
import pytest

from bundles import Bundle


@pytest.fixture
def bundle(anyone):
    """Runs the test as root, and as an ordinary user."""
    return Bundle(anyone)


@pytest.fixture
def user_bundle(user):
    return Bundle(user)


@pytest.fixture
def root_bundle(root):
    return Bundle(root)
