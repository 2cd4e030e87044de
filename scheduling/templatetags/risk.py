from django import template

from scheduling.reports.text import chance

register = template.Library()
register.filter(chance)
