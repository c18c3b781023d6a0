-- The window below the source that shows a command's result.
local M = {}

local buffer

local function output_buffer()
  if not (buffer and vim.api.nvim_buf_is_valid(buffer)) then
    buffer = vim.api.nvim_create_buf(false, true)
    vim.api.nvim_buf_set_name(buffer, "imp://output")
    vim.bo[buffer].bufhidden = "wipe"
    vim.keymap.set("n", "q", "<Cmd>close<CR>", { buffer = buffer, desc = "Close the IMP output" })
  end
  return buffer
end

--- Shows the text, and leaves the cursor where it is.
function M.show(title, text)
  local lines = vim.split(text, "\n", { trimempty = true })
  local shown = output_buffer()
  vim.bo[shown].modifiable = true
  vim.api.nvim_buf_set_lines(shown, 0, -1, false, lines)
  vim.bo[shown].modifiable = false

  local window = vim.fn.bufwinid(shown)
  if window == -1 then
    window = vim.api.nvim_open_win(shown, false, { split = "below", win = -1, style = "minimal" })
  end
  vim.wo[window][0].wrap = #lines == 1 -- a message is read whole, and a table keeps its columns
  vim.wo[window][0].linebreak = true
  vim.wo[window][0].statusline = " " .. title:gsub("%%", "%%%%")
  vim.api.nvim_win_set_height(window, math.max(3, math.min(#lines, math.floor(vim.o.lines * 0.4))))
  vim.api.nvim_win_set_cursor(window, { 1, 0 })
end

return M
