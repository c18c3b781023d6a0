"""One module for each feature. The factory calls the `register(server)` of every module here.

A feature answers requests (`server.document_feature`, `server.feature`), follows events
(`server.on_changed.listen`, …), offers code actions (`server.action_producers`), or adds a command
(`server.command`, with an `async` handler of the whole `ExecuteCommandParams`).
Its state lives in `register`, never in the module, and it must not rely on the order of registering.
"""
