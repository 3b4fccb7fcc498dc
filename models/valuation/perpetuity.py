"""A card book as a set of growing perpetuities."""

from dataclasses import astuple, dataclass

from cartera.models.arrays import finite
from cartera.models.errors import ModelError

GROWTH_RATES = ("revolving_growth", "paid_in_full_growth", "purchases_growth")


class NoPerpetuityError(ModelError):
    """The flows do not shrink once discounted, so their sum has no limit."""


@dataclass(frozen=True, kw_only=True)
class CardBook:
    """The perpetuity's inputs. Rates are annual, and amounts are per card, over all the cards."""

    cards: float
    annual_fee: float
    fee_yield: float
    """Late and insurance fees over the revolving balance."""
    revolving_balance: float
    paid_in_full_balance: float
    grace_days: float
    cost_of_funds: float
    interest_yield: float
    operating_cost: float
    delinquent_share: float
    """The share of the balance in bucket 2 or worse, which stands for the yearly loss rate."""
    interchange_rate: float = 0.011
    monthly_purchases: float
    revolving_growth: float
    paid_in_full_growth: float
    purchases_growth: float


@dataclass(frozen=True)
class Perpetuity:
    """The components of the premium, with costs negative, and the receivables that it is paid on top of."""

    fees: float
    funding: float
    revolvers: float
    operating_cost: float
    defaults: float
    interchange: float
    receivables: float

    @property
    def premium(self) -> float:
        """The sum of the components."""
        return self.fees + self.funding + self.revolvers + self.operating_cost + self.defaults + self.interchange

    @property
    def price(self) -> float:
        """The premium and the receivables."""
        return self.premium + self.receivables


def value_perpetuity(book: CardBook, *, published_form: bool = False) -> Perpetuity:
    """Value the book for ever. Raises `NoPerpetuityError` unless the cost of funds is above 0 and every growth rate.

    `published_form` multiplies the revolvers' term by (12 + g)/(12 + r). The series does not support that factor; it
    is there to reconcile with figures that used it.
    """
    finite(astuple(book), "Each input of the perpetuity")
    rate = book.cost_of_funds
    if rate <= 0:
        raise NoPerpetuityError(f"A perpetuity has no value at a rate of {rate:.2%}. Give a rate above 0.")
    for name in GROWTH_RATES:
        if (growth := getattr(book, name)) >= rate:
            raise NoPerpetuityError(
                f"The perpetuity has no value, because {name} of {growth:.2%} is not below the rate of {rate:.2%}. "
                "Cap the growth below that rate."
            )
    revolving, paid_in_full = book.cards * book.revolving_balance, book.cards * book.paid_in_full_balance
    for_ever = revolving / (rate - book.revolving_growth)
    grace_cost = 1 - (1 + rate) ** (-book.grace_days / 365)
    factor = (12 + book.revolving_growth) / (12 + rate) if published_form else 1
    return Perpetuity(
        fees=book.cards * book.annual_fee / rate + book.fee_yield * for_ever,
        funding=-paid_in_full / 2 - 12 * paid_in_full * grace_cost / (rate - book.paid_in_full_growth),
        revolvers=(book.interest_yield - rate) * for_ever * factor,
        operating_cost=-book.operating_cost * for_ever,
        defaults=-book.delinquent_share * for_ever,
        interchange=12 * book.interchange_rate * book.cards * book.monthly_purchases / (rate - book.purchases_growth),
        receivables=paid_in_full / 2 + revolving,
    )
