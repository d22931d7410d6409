from axe_playwright_python.sync_playwright import Axe

_AXE = Axe()


def press(page, name):
    page.locator("main").locator("a, button").get_by_text(name, exact=True).click()


def barriers(page):
    """What axe-core finds serious or critical. Swagger UI's own markup is not ours to mend."""
    return [
        f"{page.url} {found['id']}: {found['nodes'][0]['html'][:150]}"
        for found in _AXE.run(page, {"exclude": ["#swagger-ui"]}).response["violations"]
        if found["impact"] in {"serious", "critical"}
    ]
