-- Takes the tour in tour.imp with the keys that it names, and prints what Neovim shows.
local function await(what, find)
  assert(vim.wait(60000, find, 10), "gave up waiting for " .. what)
  return find()
end

local function section(title, lines)
  io.stdout:write(title, "\n\n")
  for _, line in ipairs(lines) do
    io.stdout:write(line == "" and "" or "    ", line, "\n")
  end
  io.stdout:write("\n")
end

local function go_to(pattern)
  assert(vim.fn.search([[^\s*]] .. pattern, "cw") > 0, "the tour has no " .. pattern)
end

local function press(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), "mtx", false)
end

--- The lines of the next window to open, which is then closed.
local function take_window(what)
  local window = await(what, function()
    return vim.api.nvim_list_wins()[2]
  end)
  local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
  vim.api.nvim_win_close(window, true)
  return lines
end

vim.cmd.edit("tour.imp")
await("the server", function()
  return vim.b.imp_notation
end)

local function diagnostics()
  return vim.tbl_map(function(each)
    return ("tour.imp:%d:%d: %s [%s]"):format(each.lnum + 1, each.col + 1, each.message, each.code)
  end, vim.diagnostic.get(0))
end

--- Waits for these verdicts, and gives each line that has a sign.
local function signs(summary)
  await(summary, function()
    return require("imp.verdicts").summary() == summary
  end)
  local marks = vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_get_namespaces()["imp.verdicts"], 0, -1, { details = true })
  return vim.tbl_map(function(mark)
    return vim.trim(mark[4].sign_text) .. " " .. vim.fn.getline(mark[2] + 1)
  end, marks)
end

section("Verdicts", signs("✓ 2"))
go_to([[s = s + \zs2]])
press("r3")
section("Verdicts, after typing " .. vim.trim(vim.api.nvim_get_current_line()), vim.list_extend(signs("✓? 1 ✗ 1"), diagnostics()))
vim.cmd("silent undo")
signs("✓ 2")

local call = [[x = \zsdouble(]]

go_to(call)
press("lx")
await("a diagnostic", function()
  return vim.diagnostic.get(0)[1]
end)
section("Diagnostics, after typing " .. vim.api.nvim_get_current_line(), diagnostics())
vim.cmd("silent undo")
await("the diagnostic to go", function()
  return #vim.diagnostic.get(0) == 0
end)

go_to([[\zsi = i + 1]])
press("wK")
section("Hover (K) on i = i + 1", take_window("the hover"))

go_to(call)
press("<C-]>")
local place = ("tour.imp:%d: %s"):format(vim.fn.line("."), vim.api.nvim_get_current_line())
section("Definition (Ctrl-]) of double", { place })

for _, command in ipairs({ "ImpRun n=5", "ImpTrace n=2" }) do
  vim.cmd(command)
  section(":" .. command, take_window(command))
end
