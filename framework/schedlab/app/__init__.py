"""The browser app, on NiceGUI. It calls the same functions as the command line.

server    starts it, behind the `guard` that refuses other sites
frame     the bar at the top, and the page below it
pages/    one module per page, or per large part of one
session   what one tab holds; `widgets` is what the pages share
work/     drafts, uploads, forms and launches, with nothing of the browser in them
"""
