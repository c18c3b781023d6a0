-- The wp or the sp between statements, as inlay hints.
local server = require("imp.server")

local M = {}

local MODES = { "wp", "sp", "off" }

--- The server gives no hints until its setting asks for them, so Neovim's side can always be on.
function M.attach(buffer)
  vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
end

--- @param mode string one of `MODES`; empty to toggle
function M.show(mode)
  if mode ~= "" and not vim.list_contains(MODES, mode) then
    return server.complain(("hints are wp, sp or off, not `%s`"):format(mode))
  end
  local client = server.client(require("imp.output").source())
  if not client then
    return
  end
  if mode == "" then
    mode = (vim.tbl_get(client.settings, "imp", "hints") or "off") == "off" and "wp" or "off"
  end
  client.settings = vim.tbl_deep_extend("force", client.settings, { imp = { hints = mode } })
  client:notify("workspace/didChangeConfiguration", { settings = client.settings })
  for buffer in pairs(client.attached_buffers) do
    vim.lsp.inlay_hint.enable(false, { bufnr = buffer })
    M.attach(buffer)
  end
  vim.notify("IMP: hints " .. (mode == "off" and "are off" or "show the " .. mode))
end

return M
