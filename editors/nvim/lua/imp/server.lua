-- The way to the language server.
local M = {}

local START_MILLISECONDS = 10000

function M.complain(message)
  vim.notify("IMP: " .. message, vim.log.levels.WARN)
end

function M.wants_theories()
  return vim.g.imp_theories == true or vim.g.imp_theories == 1
end

function M.is_wanted(buffer)
  local filetype = vim.bo[buffer].filetype
  return filetype == "imp" or (filetype == "isabelle" and M.wants_theories())
end

function M.buffer_of(uri)
  return vim.iter(vim.api.nvim_list_bufs()):find(function(buffer)
    return vim.api.nvim_buf_is_loaded(buffer) and vim.uri_from_bufnr(buffer) == uri
  end)
end

--- The name or path of the server's program, unless the user starts it with a function.
function M.program()
  local cmd = vim.lsp.config.imp.cmd
  return type(cmd) == "table" and cmd[1] or nil
end

--- The buffer's client, once it has started. Without one it tells the user why.
function M.client(buffer)
  local function find()
    return vim.lsp.get_clients({ bufnr = buffer, name = "imp" })[1]
  end
  if not M.is_wanted(buffer) then
    local is_theory = vim.endswith(vim.api.nvim_buf_get_name(buffer), ".thy")
    return M.complain(
      is_theory and "to work on theories, set `vim.g.imp_theories = true` and open the file again"
        or "this buffer is not an IMP file (`:set filetype=imp` makes it one)"
    )
  end
  if not find() and M.program() and vim.fn.executable(M.program()) == 0 then
    return M.complain(("cannot find `%s`: install imp-lsp and put it on your PATH"):format(M.program()))
  end
  vim.wait(START_MILLISECONDS, find, 20)
  return find() or M.complain("the server is not running; see `:checkhealth imp`")
end

--- Calls back with the buffer's units, as `imp/units` lists them. A command can do without: it then asks nothing.
function M.units(client, buffer, callback)
  client:request("imp/units", { uri = vim.uri_from_bufnr(buffer) }, function(failure, result)
    callback(not failure and result and result.units or {})
  end, buffer)
end

return M
