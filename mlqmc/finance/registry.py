"""The fields of all the registered options and models, by name."""

from mlqmc.finance.fields import Field, fields_of
from mlqmc.finance.models import MODELS
from mlqmc.finance.options import OPTIONS

# A name is one flag, one link key and one column, so its first declaration speaks for all.
FIELDS: dict[str, Field] = {}
for _class in (*OPTIONS.values(), *MODELS.values()):
    for _name, _field in fields_of(_class).items():
        FIELDS.setdefault(_name, _field)
