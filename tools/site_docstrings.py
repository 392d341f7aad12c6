"""A Griffe extension, so that the API reference shows the true defaults."""

import re
from itertools import groupby

import griffe

DATACLASS = griffe.ExprCall(griffe.ExprName("dataclasses.dataclass"), [griffe.ExprKeyword("kw_only", "True")])
CHOICES = re.compile(r"^(\w[\w, ]* : )\{(.+)\}", re.MULTILINE)


class TrueDefaults(griffe.Extension):
    def on_class_instance(self, *, cls, **_):
        """`@settings` makes a dataclass, whose fields are its parameters."""
        for decorator in cls.decorators:
            if decorator.callable_path.endswith(".settings"):
                decorator.value = DATACLASS

    def on_instance(self, *, obj, **_):
        """Of choices in braces, Griffe would call the first one the default."""
        if obj.docstring:
            obj.docstring.value = CHOICES.sub(r"\1one of \2", obj.docstring.value)

    def on_object(self, *, obj, **_):
        """Parameters that are described together stay together, or all would get the first one's default."""
        for section in obj.docstring.parsed if obj.docstring else ():
            if isinstance(section, griffe.DocstringSectionParameters):
                groups = (list(same) for _, same in groupby(section.value, lambda one: one.description))
                section.value = [_together(group) if group[1:] else group[0] for group in groups]


def _together(parameters):
    names = ", ".join(one.name for one in parameters)
    return griffe.DocstringParameter(names, description=parameters[0].description)
