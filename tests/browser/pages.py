from axe_playwright_python.base import AXE_SCRIPT

# Swagger UI's own markup is not ours to mend. Only the findings leave the browser: all of axe's
# results take longer to send than to work out.
FIND_BARRIERS = f"""async () => {{
    {AXE_SCRIPT};
    const results = await axe.run({{exclude: ["#swagger-ui"]}}, {{resultTypes: ["violations"]}});
    return results.violations
        .filter((found) => ["serious", "critical"].includes(found.impact))
        .map((found) => `${{location}} ${{found.id}}: ${{found.nodes[0].html.slice(0, 150)}}`);
}}"""


def press(page, name):
    page.locator("main").locator("a, button").get_by_text(name, exact=True).click()


def barriers(page):
    """What axe-core finds serious or critical."""
    return page.evaluate(FIND_BARRIERS)
