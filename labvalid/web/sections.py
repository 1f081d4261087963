"""Which link of the masthead a page belongs to."""

_FOLDERS = {
    "validations": ("validations", "studies", "imports", "workbooks", "attachments"),
    "methods": ("methods", "limits", "factors", "required-studies", "instruments", "calibrations"),
    "register": ("protocols",),
    "conformity": (
        "statements",
        "statement-imports",
        "signed-statements",
        "declarations",
        "signed-declarations",
        "specifications",
    ),
    "calculators": ("calculator-imports",),
    "verification": ("verify", "selfcheck"),
    "laboratory": ("laboratory", "issuers"),
    "account": ("account", "tokens"),
}


def section_of(path: str) -> str:
    folder = path.strip("/").partition("/")[0]
    return next((section for section, folders in _FOLDERS.items() if folder in folders), folder)
