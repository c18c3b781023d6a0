-- Code lenses, which Neovim shows only when it is told to.
local M = {}

local LINES_PER_MILLISECOND = 10 -- a long file's lenses are too costly to fetch at every key

local is_due = {}

local function is_wanted()
  return vim.g.imp_lenses ~= false and vim.g.imp_lenses ~= 0
end

local function fetch(client, buffer, callback)
  local params = { textDocument = vim.lsp.util.make_text_document_params(buffer) }
  client:request("textDocument/codeLens", params, function(failure, lenses, context)
    local is_current = client.attached_buffers[buffer] and context.version == vim.lsp.util.buf_versions[buffer]
    if not failure and is_current then
      callback(lenses or {})
    end
  end, buffer)
end

--- Not `vim.lsp.codelens.refresh`: it drops a call while another is under way, which may be the last verdict.
function M.refresh(client, buffer)
  if not is_wanted() or is_due[buffer] then
    return
  end
  is_due[buffer] = true
  vim.defer_fn(function()
    is_due[buffer] = nil
    if client.attached_buffers[buffer] then
      fetch(client, buffer, function(lenses)
        vim.lsp.codelens.save(lenses, buffer, client.id)
        vim.lsp.codelens.display(lenses, buffer, client.id)
      end)
    end
  end, math.floor(vim.api.nvim_buf_line_count(buffer) / LINES_PER_MILLISECOND))
end

function M.clear(client, buffer)
  vim.lsp.codelens.clear(client.id, buffer)
end

--- Offers the lenses of the nearest line that has any, at or above the cursor.
function M.choose()
  local buffer, row = vim.api.nvim_get_current_buf(), vim.fn.line(".") - 1
  local client = require("imp.server").client(buffer)
  if not client then
    return
  end
  fetch(client, buffer, function(lenses)
    local nearest, commands = -1, {}
    for _, lens in ipairs(lenses) do
      local line = lens.range.start.line
      if nearest < line and line <= row then
        nearest, commands = line, {}
      end
      if line == nearest and lens.command.command ~= "" then
        table.insert(commands, lens.command)
      end
    end
    if #commands == 0 then
      return require("imp.server").complain("there is no code lens here")
    end
    local function title(command)
      return command.title
    end
    vim.ui.select(commands, { prompt = "IMP", kind = "codelens", format_item = title }, function(command)
      return command and client:exec_cmd(command, { bufnr = buffer })
    end)
  end)
end

return M
