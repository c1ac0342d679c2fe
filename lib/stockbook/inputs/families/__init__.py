"""The settings of each model family: one module, with one class whose `family` is a `Literal`."""

from typing import TYPE_CHECKING, Annotated, Literal, Union, get_origin

from pydantic import Field

from stockbook.discovery import modules
from stockbook.inputs.model import ModelSettings

FAMILIES = tuple(
    member
    for module in modules(__name__)
    for member in vars(module).values()
    if isinstance(member, type) and issubclass(member, ModelSettings) and member.__module__ == module.__name__
    if get_origin(member.model_fields["family"].annotation) is Literal
)

if TYPE_CHECKING:
    AnyModel = ModelSettings
else:
    AnyModel = Annotated[Union[FAMILIES], Field(discriminator="family")]  # noqa: UP007
