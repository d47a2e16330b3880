"""Recognises the head of an ordinary POST in one step, so that refusing it costs little.

It matches only heads that can be read in no other way: HTTP/1.1 in printable ASCII, one length, and
nothing that changes the connection. All others are left to the HTTP parser.
"""

import re

# Its groups are the path, Content-Length, X-Request-ID and Authorization; the last two may be None.
PLAIN_HEAD = re.compile(
    rb"""
    POST [ ] (/[/\w]*) [ ] HTTP/1\.1 \r\n
    (?i:
        (?: content-length: [ ] (?(2)(?!)) (\d{1,12})
          | x-request-id: [ ] ([!-~]+)
          | authorization: [ ] ([!-~]+ [ ] [!-~]+)
          | connection: [ ] keep-alive
          | (?! content-length: | x-request-id: | authorization: | (?:proxy-)?connection:
              | transfer-encoding: | expect: | upgrade: )
            [\w-]+ : [ -~]*
        ) \r\n
    )*
    (?(2) \r\n | (?!))
    """,
    re.VERBOSE,
)
