select month
from (values {% for month in batch("months") %}(date '{{ month }}'){{ ", " if not loop.last }}{% endfor %}) as months (month)
