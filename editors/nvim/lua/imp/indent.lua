-- Indentation for braces, for `begin … end`, for closed bodies and for bodies of one statement.
local M = {}

local FARTHEST = 1000 -- lines to look back

local function set(words)
  local found = {}
  for word in words:gmatch("%S+") do
    found[word] = true
  end
  return found
end

local CLOSERS = set("end fi od done endif endwhile endw")
local CHOICES = set("if while")
local DECLARATIONS = set("procedure program lemma total partial")
local CLAUSES = set("assumes requires pre ensures post invariant inv variant decreases")
local BODY_WORDS = set("then do else")

--- The line in lower case, without its comments and strings.
local function code(number)
  local text = vim.fn.getline(number):lower():gsub("\\.", ""):gsub('"[^"]*"', '""')
  return vim.trim((text:gsub("/%*.-%*/", ""):gsub("%(%*.-%*%)", ""):gsub("//.*", ""):gsub("^%s*#.*", "")))
end

--- Nothing if the line assigns to that word, which makes it a variable.
local function first_word(text)
  return not text:match("^[%w_]+%s*[:+*-]*=") and text:match("^@?([%w_]+)") or nil
end

local function last_word(text)
  return text:match("([%w_]+)$")
end

local function before(number)
  for earlier = number - 1, math.max(1, number - FARTHEST), -1 do
    if code(earlier) ~= "" then
      return earlier
    end
  end
end

--- An expression goes on over a break if either line has an operator there.
local function continues(number)
  local above, text = before(number), code(number)
  return above and (code(above):match("[-+=&|]$") or code(above):match("∧$") or text:match("^[+&|]") or text:match("^∧"))
end

local function has_closed_bodies()
  if vim.b.imp_notation then
    return vim.b.imp_notation.bodies == "closed"
  end
  return vim.fn.search([[\c^\s*\(fi\|od\|done\|endif\|endwhile\|endw\)\>]], "nw") > 0
end

--- For each bracket or word that opens something 1, and for each that closes something -1.
local function nesting(text, closed)
  local steps, previous = {}, nil
  for token in text:gsub("[][(){}]", " %0 "):gsub("[;,]", " "):gmatch("%S+") do
    local is_chained = token == "if" and previous == "else"
    if token:match("^[[({]$") or token == "begin" or token == "is" then
      table.insert(steps, 1)
    elseif closed and CHOICES[token] and not is_chained then
      table.insert(steps, 1)
    elseif token:match("^[])}]$") or (CLOSERS[token] and not text:match(token .. "%s*:*=")) then
      table.insert(steps, -1)
    end
    previous = token
  end
  return steps
end

--- How many things the line closes that earlier lines opened, and how many it leaves open.
local function balance(number, closed)
  local closes, opens = 0, 0
  for _, step in ipairs(nesting(code(number), closed)) do
    if step < 0 and opens == 0 then
      closes = closes + 1
    else
      opens = opens + step
    end
  end
  return closes, opens
end

--- The line that opens what `count` closers on this line close.
local function opener(number, count, closed)
  for earlier = number - 1, math.max(1, number - FARTHEST), -1 do
    local closes, opens = balance(earlier, closed)
    if opens >= count then
      return earlier
    end
    count = count - opens + closes
  end
end

--- The line where whatever this line closes or continues began.
local function start_of(number, closed)
  while true do
    local closes = balance(number, closed)
    local earlier = closes > 0 and opener(number, closes, closed) or continues(number) and before(number)
    if not earlier then
      return number
    end
    number = earlier
  end
end

local function is_clause(text)
  return CLAUSES[first_word(text)]
end

--- Whether the line starts a declaration, a loop or a branch, and holds none of its body.
local function is_heading(text)
  local rest = text:gsub("^}%s*", ""):gsub("^else%s+", "")
  local word = first_word(rest)
  if BODY_WORDS[last_word(text)] then
    return true
  elseif DECLARATIONS[word] then
    return not rest:match("[{]") and not CLOSERS[last_word(text)]
  end
  if not CHOICES[word] then
    return false
  end
  local guard = rest:gsub("%s*@.*", "")
  if guard:match("^%a+%s*%(") then
    return guard:match("^%a+%s*%b()$")
  end
  return not (guard:match("%f[%w]then%f[%W]") or guard:match("%f[%w]do%f[%W]") or guard:match("{"))
end

--- The heading whose body or clause would start on this line.
local function heading_above(number)
  local above = before(number)
  while above and (is_clause(code(above)) or continues(above)) and not code(above):match("[{};]$") do
    above = before(above)
  end
  return above and is_heading(code(above)) and above or nil
end

--- The first line of the outermost statement that ends on this line. It may stop at an `if` without `else`.
local function statement_start(number, closed, stops_at_if)
  local elses = 0
  while true do
    local passed = number
    number = start_of(number, closed)
    local text = code(number):gsub("^}%s*", "")
    if closed then
      return number
    end
    local is_if = first_word(text:gsub("^else%s+", "")) == "if"
    if is_if and stops_at_if and elses == 0 and not code(passed):match("else%s*{?$") then
      return number
    end
    elses = math.max(elses - (is_if and 1 or 0), 0) + (first_word(text) == "else" and 1 or 0)
    local outer = first_word(text) == "else" and before(number) or heading_above(number)
    if not outer then
      return number
    end
    number = outer
  end
end

function M.of(number)
  local above = before(number)
  if not above then
    return 0
  end
  local text, closed, indent, step = code(number), has_closed_bodies(), vim.fn.indent, vim.fn.shiftwidth()
  local word = first_word(text)

  if text:match("^[])}]") or CLOSERS[word] or (closed and word == "else") then
    local opening = opener(number, 1, closed or (CLOSERS[word] and word ~= "end"))
    return indent(opening and (is_clause(code(opening)) and heading_above(opening) or opening) or above)
  elseif word == "else" then
    return indent(statement_start(above, closed, true))
  elseif continues(number) then
    return indent(above) + (continues(above) and 0 or step)
  end

  local heading = heading_above(number)
  if heading then
    local is_assertion = text:match("^{.*}$") and BODY_WORDS[last_word(code(heading))]
    local opens_body = (text:match("^{") and not is_assertion) or word == "begin" or BODY_WORDS[word]
    return indent(heading) + (opens_body and 0 or step)
  elseif select(2, balance(above, closed)) > 0 then
    return indent(is_clause(code(above)) and heading_above(above) or above) + step
  end
  return indent(statement_start(above, closed))
end

return M
