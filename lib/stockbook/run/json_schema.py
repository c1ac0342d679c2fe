"""The JSON Schema of parameter files, for completion and hints in editors.

It accepts whatever `stockbook check` does, and leaves to that what a schema cannot say.
"""

from __future__ import annotations

from collections.abc import Mapping

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema

from stockbook.reading.schema import Section
from stockbook.reading.sources import FileSettings
from stockbook.run.settings import FAMILIES, Settings
from stockbook.settings.meanings import meanings
from stockbook.settings.selectivity import FORMS, Selectivity

GENERATED = "Written by stockbook init and stockbook new, which replace it. Do not edit."
_SAMPLES = {"string": "a", "number": 1, "boolean": True, "array": [1, 2], "null": None}
_FRACTION = {"type": "string", "pattern": r"^\s*\d+\s*/\s*\d+\s*$"}


def _short_forms(section: type[Section]) -> list[str]:
    """The kinds of value that a block expands to its keys, or has an opinion on."""

    def expands(sample: object) -> bool:
        try:
            return isinstance(section.expand(sample), Mapping)
        except ValueError:
            return True

    return [kind for kind, sample in _SAMPLES.items() if expands(sample)]


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def _beside_the_form(self, keys: JsonSchemaValue) -> None:
        """A curve's parameters are written beside its form."""
        parameter = keys["parameters"]["additionalProperties"]
        keys |= {name: dict(parameter) for form in FORMS.values() for name in form(0, 1)}
        keys["form"] |= {"enum": list(FORMS)}

    def _with_files(self, block: JsonSchemaValue) -> None:
        """A list of files may give what the block itself requires, and the block what each of them does."""
        keys = block["properties"]
        files = {"type": "array", "items": {"type": ["string", "object"]}}
        keys["files"] = files | {"description": keys["files"]["description"]}
        keys["file"] = {
            "anyOf": [{"type": ["string", "number", "null"]}, files],
            "description": keys["file"]["description"],
        }
        if required := block.pop("required", None):
            block |= {"if": {"required": ["files"]}, "else": {"required": required}}

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        full = super().model_schema(schema)
        for key, words in meanings(schema["cls"]).items():
            full["properties"][key]["description"] = words
        if issubclass(schema["cls"], Selectivity):
            self._beside_the_form(full["properties"])
        if issubclass(schema["cls"], FileSettings):
            self._with_files(full)
        forms = _short_forms(schema["cls"])
        return full | {"type": ["object", *forms]} if forms else full

    def str_schema(self, schema: core_schema.StringSchema) -> JsonSchemaValue:
        return super().str_schema(schema) | {"type": ["string", "number", "boolean"]}

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """A validator that runs first takes more than its type: a fraction, or one item for a list of them."""
        inner = super().function_before_schema(schema)
        if inner.get("type") == "number":
            return {"anyOf": [inner, _FRACTION]}
        return {"anyOf": [inner, inner["items"]]} if "items" in inner else inner

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> JsonSchemaValue:
        """With short forms, a value may suit more than one choice."""
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        simple = isinstance(schema.get("default"), str | int | float)
        return super().default_schema(schema) if simple else self.generate_inner(schema["schema"])


_LIMITS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def _limits(schema: JsonSchemaValue) -> JsonSchemaValue:
    """Pydantic leaves the limits of a validated number under its own names."""

    def within(value: object) -> object:
        if isinstance(value, list):
            return [within(each) for each in value]
        return _limits(value) if isinstance(value, dict) else value

    return {
        _LIMITS.get(key, key) if isinstance(each, int | float) else key: within(each) for key, each in schema.items()
    }


def _model(definitions: Mapping[str, JsonSchemaValue]) -> JsonSchemaValue:
    """An entry under `models`: all of one family's settings, or with `from` any changes to them."""
    families = {each.__name__: definitions[each.__name__]["properties"] for each in FAMILIES}
    names = {title: keys["family"]["const"] for title, keys in families.items()}
    hints = {
        key: {"description": each.get("description", "")} for keys in families.values() for key, each in keys.items()
    }
    whole = [
        {
            "if": {"properties": {"family": {"const": name}}, "required": ["family"]},
            "then": {"$ref": f"#/$defs/{title}"},
        }
        for title, name in names.items()
    ]
    return {
        "type": "object",
        "properties": {
            "family": {"enum": list(names.values())},
            "from": {"type": ["string", "number"], "description": "A model above this one, to start from."},
        },
        "if": {"required": ["from"]},
        "then": {"properties": hints},
        "else": {"required": ["family"], "allOf": whole},
    }


def json_schema() -> JsonSchemaValue:
    schema = _limits(Settings.model_json_schema(schema_generator=_Generator))
    schema["properties"]["models"]["additionalProperties"] = _model(schema["$defs"])
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "$comment": GENERATED} | schema
