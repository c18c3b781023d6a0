-- The window below the source that shows a command's result.
local M = {}

local NAME = "imp://output"
local LEAST_HEIGHT, MOST_OF_SCREEN = 3, 0.4

local shown -- the page

local function output_buffer()
  local buffer = vim.fn.bufnr(NAME)
  return buffer ~= -1 and buffer or nil
end

--- The buffer that a command is about: the current one, or from the output window the one behind it.
function M.source()
  local buffer = vim.api.nvim_get_current_buf()
  return buffer == output_buffer() and vim.api.nvim_buf_is_loaded(shown.source) and shown.source or buffer
end

--- The place that the text names at the row or nearest above it, as in `file.imp:3:5` or `line 3`.
local function named_place(row)
  for above = row, 1, -1 do
    local text = vim.fn.getline(above)
    local line, column = text:match("%S:(%d+):?(%d*)")
    line = line or text:match("%f[%a]line (%d+)") or text:match("^%s*(%d+) [|│]")
    if line then
      return { line = tonumber(line), column = tonumber(column or "") or 1 }
    end
  end
end

--- The server counts a column in characters from 1, and Neovim in bytes from 0.
function M.position(buffer, line, column)
  line = math.max(1, math.min(line, vim.api.nvim_buf_line_count(buffer)))
  local text = vim.api.nvim_buf_get_lines(buffer, line - 1, line, true)[1]
  return { line, vim.str_byteindex(text, "utf-32", column - 1, false) }
end

local function go_to_source()
  local place = (shown.place_at or named_place)(vim.fn.line("."))
  if not place or not vim.api.nvim_buf_is_loaded(shown.source) then
    return
  end
  local window = vim.fn.bufwinid(shown.source)
  if window == -1 then
    window = vim.api.nvim_open_win(shown.source, false, { split = "above" })
  end
  vim.api.nvim_set_current_win(window)
  vim.cmd("normal! m'")
  vim.api.nvim_win_set_cursor(window, M.position(shown.source, place.line, place.column))
end

--- Shows `page.text` under `page.title` in a new buffer, which it gives back. The cursor stays where it is.
--- `page.place_at(row)` may say where a row leads in `page.source`, and `page.row` where to start reading.
function M.show(page)
  local lines = vim.split(page.text, "\n", { trimempty = true })
  local buffer, old = vim.api.nvim_create_buf(false, true), output_buffer()
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, lines)
  local window = old and vim.fn.bufwinid(old) or -1
  if window == -1 then
    window = vim.api.nvim_open_win(buffer, false, { split = "below", win = -1, style = "minimal" })
  else
    vim.api.nvim_win_set_buf(window, buffer)
  end
  if old and vim.api.nvim_buf_is_valid(old) then
    vim.api.nvim_buf_delete(old, { force = true })
  end
  shown = page

  vim.api.nvim_buf_set_name(buffer, NAME)
  vim.bo[buffer].bufhidden, vim.bo[buffer].modifiable = "wipe", false
  vim.bo[buffer].filetype = page.filetype or "impoutput"
  vim.bo[buffer].syntax = page.syntax or vim.bo[buffer].syntax -- the file type would bring the server along
  vim.keymap.set("n", "q", "<Cmd>close<CR>", { buffer = buffer, desc = "Close the IMP output" })
  vim.keymap.set("n", "<CR>", go_to_source, { buffer = buffer, desc = "Go to this place in the source" })

  local options = vim.wo[window][0]
  options.number, options.relativenumber, options.signcolumn = false, false, "no"
  options.wrap, options.linebreak = page.wraps or #lines == 1, true -- a table or a tree keeps its columns
  options.cursorline = page.place_at ~= nil
  -- The keys work only in this window, so from elsewhere the line tells the way here.
  vim.b[buffer].imp_keys = page.keys or "q: close"
  local keys = "%{win_getid() == g:actual_curwin ? b:imp_keys : 'Ctrl-W b: come here'}"
  options.statusline = (" %s%%=%s "):format(page.title:gsub("%%", "%%%%"), keys)
  local height = math.min(vim.api.nvim_win_text_height(window, {}).all, math.floor(vim.o.lines * MOST_OF_SCREEN))
  vim.api.nvim_win_set_height(window, math.max(LEAST_HEIGHT, height))
  vim.api.nvim_win_set_cursor(window, M.position(buffer, page.row or 1, 1))
  return buffer, window
end

return M
