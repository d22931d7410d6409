def press(page, name):
    page.locator("main").locator("a, button").get_by_text(name, exact=True).click()
