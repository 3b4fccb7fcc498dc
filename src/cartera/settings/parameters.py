"""Settings for PD, LGD and exposure."""

from typing import Literal

from pydantic import Field

from cartera.settings.section import Fraction, Product, Section

Preference = Literal["supplied", "own"]


class PdSettings(Section):
    """Probability of default."""

    prefer: Preference = "supplied"
    """Whose PD an account takes when the file has one: the `supplied` one or Cartera's `own`."""


class LgdSettings(Section):
    """Loss given default."""

    prefer: Preference = "supplied"
    """Whose LGD an account takes when the file has one: the `supplied` one or Cartera's `own`."""
    defaults: dict[Product, Fraction] = Field(default_factory=dict)
    """The LGD where there is no better one. Unless given: card and instalment 0.48, mortgage 0.35, commercial 0.45."""

    def default_for(self, product: Product) -> float:
        """The stated LGD of a product."""
        return self.defaults.get(product, {"mortgage": 0.35, "commercial": 0.45}.get(product, 0.48))


class EadSettings(Section):
    """Exposure at default."""

    default_ccf: dict[Product, Fraction] = Field(default_factory=dict)
    """The share of an undrawn limit drawn by default, where there is no estimate. Unless given: card 0.5, others 0."""

    def default_for(self, product: Product) -> float:
        """The stated credit conversion factor of a product."""
        return self.default_ccf.get(product, 0.5 if product == "card" else 0.0)
