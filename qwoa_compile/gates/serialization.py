"""Reading the gates back from Cirq's JSON."""

from qwoa_compile import gates
from qwoa_compile.gates.elements.gate import JSON_NAMESPACE, QwoaGate


def resolver(cirq_type: str) -> type[QwoaGate] | None:
    """Finds these gates for `cirq.read_json`, as in `resolvers=[gates.resolver, *cirq.DEFAULT_RESOLVERS]`.

    Args:
        cirq_type: The name that `cirq.to_json` gave an object's type.

    Returns:
        The gate's class, or None if the name is not one of ours.
    """
    namespace, _, name = cirq_type.rpartition(".")
    found = getattr(gates, name) if namespace == JSON_NAMESPACE and name in dir(gates) else None
    return found if isinstance(found, type) and issubclass(found, QwoaGate) and found is not QwoaGate else None
