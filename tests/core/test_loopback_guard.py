"""The suite's own guard, tried on a mock so that nothing is sent."""

import socket
from unittest import mock

import pytest
from support import loopback_only


@pytest.mark.parametrize("host", ["192.0.2.1", "2001:db8::1", "example.invalid"])
def test_other_hosts_fail_the_test_before_the_call(host):
    connect = mock.Mock()
    with pytest.raises(pytest.fail.Exception, match=host):
        loopback_only(connect, lambda host: host)(host)
    connect.assert_not_called()


def test_the_guard_is_in_place():
    assert socket.socket.connect.__name__ == socket.getaddrinfo.__name__ == "guarded"
