"""Quotes by e-mail: the mailbox, who may send to it, and what each message is taken to say."""
