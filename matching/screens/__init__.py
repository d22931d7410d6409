"""Draws the live part of the trading screens, at a cost that doesn't grow with the screens open.

A process reads each book once for all of them, and draws it once per member and language. A drawing
is put together from pieces, most of which other members, or earlier drawings, have made. Every
cache is the process's own:

| What | Where | Key | Lasts |
|---|---|---|---|
| A book's snapshot | `latest` | book | Until its marks move, checked every 0.4 s; at most 5 s |
| A whole drawing | `latest` | book, member, language | As long as its snapshot |
| Figures and tape | `drawing` | book, language, date, last trade event, last audit event | 30 s |
| A member's orders | `drawing` | member, language, book, a digest of those orders | 30 s |
| Its fills and position | `drawing` | member, language, date, its trades' events | 30 s |
| A row, side or best price | `drawing` | all that it shows, and the language | Until pushed out |
| A screen's pass | `matching.middleware` | path, cookies, language | 5 s, 50 polls or any event |
"""
