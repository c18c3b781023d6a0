-- The wp or the sp between statements, as inlay hints.
local server = require("imp.server")

local M = {}

--- The server gives no hints until they are asked for, so Neovim's side can always be on.
function M.attach(buffer)
  vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
end

--- @param mode string "wp", "sp" or "off"; empty to toggle
function M.show(mode)
  local buffer = require("imp.output").source()
  local client = server.client(buffer)
  if not client then
    return
  end
  M.attach(buffer)
  local arguments = { uri = vim.uri_from_bufnr(buffer), mode = mode ~= "" and mode or nil, quiet = true }
  client:request("workspace/executeCommand", { command = "imp.hints", arguments = { arguments } }, function(failure)
    return failure and server.complain(failure.message)
  end, buffer)
end

return M
