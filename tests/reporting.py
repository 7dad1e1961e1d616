"""A result's reports, as the command that gave it would make them."""

from cpmopt.commands.catalogue import COMMANDS
from cpmopt.reports import formats
from cpmopt.reports import render as rendering


def describe(result, view):
    return rendering.describe(result, COMMANDS[result.command].presentation, view)


def render(result, form, view):
    return rendering.render(result, COMMANDS[result.command].presentation, form, view)


def contents(result, path, view):
    return formats.contents(result, COMMANDS[result.command].presentation, path, view)
