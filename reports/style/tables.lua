-- A numbered table as plain lists of cells, and its fitting to a page.
-- In the Markdown, [Name]{.group} opens a heading that spans columns and [Name]{.heading} a row group.

local M = {}

local PAGE, PADDING, AIR = 468, 8, 12 -- Points: the text block, and the least and the added space between columns.

local function marked(inlines, role)
  local first = type(inlines) ~= "string" and inlines[1]
  if not (first and first.t == "Span" and first.classes:includes(role)) then return nil, inlines end
  return first.content, pandoc.Inlines({ table.unpack(inlines, 3) })
end

-- A cell of one plain word, as numbers are, is kept as a string. Most cells then stay out of
-- Pandoc's walks over the document, which makes rendering several times quicker.
local function content_of(cell)
  local blocks = cell.contents
  local inlines = #blocks == 1 and blocks[1].t == "Plain" and blocks[1].content or pandoc.utils.blocks_to_inlines(blocks)
  return #inlines == 0 and "" or #inlines == 1 and inlines[1].t == "Str" and inlines[1].text or inlines
end

-- The rows' cells by column. One that spans others stands in the first, and leaves the rest blank.
local function contents(rows, width)
  local grid = pandoc.List()
  for at = 1, #rows do grid[at] = {} end
  for at, row in ipairs(rows) do
    local column = 1
    for _, cell in ipairs(row.cells) do
      while grid[at][column] do column = column + 1 end
      for down = at, math.min(at + cell.row_span - 1, #rows) do
        for across = column, column + cell.col_span - 1 do grid[down][across] = "" end
      end
      grid[at][column] = content_of(cell)
    end
    for missing = 1, width do grid[at][missing] = grid[at][missing] or "" end
  end
  return grid
end

-- Calls `visit(holder, key)` for each part of a table that is Pandoc inlines.
local function each_rich(exhibit, visit)
  local function within(holder, ...)
    for _, key in ipairs({ ... }) do
      if holder[key] and type(holder[key]) ~= "string" then visit(holder, key) end
    end
  end
  within(exhibit, "caption", "notes")
  for _, column in ipairs(exhibit.columns) do within(column, "group", "title") end
  for _, row in ipairs(exhibit.rows) do
    within(row, "heading")
    for at, cell in ipairs(row.cells) do
      if type(cell) ~= "string" then visit(row.cells, at) end
    end
  end
end

-- Fills `exhibit` from a Pandoc table and the `plain` rows that reader.lua took out of it.
-- Returns its inlines as blocks, to stay in the document while references and citations are resolved.
function M.read(exhibit, grid, plain)
  exhibit.columns, exhibit.rows = pandoc.List(), pandoc.List()
  local rows = contents(grid.head.rows, #grid.colspecs)
  local titles = #rows > 0 and rows:remove(1) or {}
  for at, spec in ipairs(grid.colspecs) do
    local group, title = marked(titles[at] or "", "group")
    local align = ({ AlignRight = "right", AlignCenter = "center" })[spec[1]] or "left"
    exhibit.columns:insert({ at = at, group = group, key = group and pandoc.utils.stringify(group), title = title, align = align })
  end
  for _, body in ipairs(grid.bodies) do rows:extend(contents(body.body, #exhibit.columns)) end
  rows:extend(contents(grid.foot.rows, #exhibit.columns))
  for _, cells in ipairs(rows) do exhibit.rows:insert({ heading = marked(cells[1], "heading"), cells = cells }) end
  for at, line in (plain or ""):gmatch("(%d+)|([^\n]*)") do
    local cells = {}
    for cell in line:gmatch(" *([^|]-) *|") do cells[#cells + 1] = cell end
    for missing = #cells + 1, #exhibit.columns do cells[missing] = "" end
    exhibit.rows:insert(tonumber(at), { cells = cells })
  end
  local blocks = pandoc.List()
  each_rich(exhibit, function(holder, key) blocks:insert(pandoc.Plain(holder[key])) end)
  return blocks
end

-- Takes those blocks back.
function M.resolved(exhibit, blocks)
  local at = 0
  each_rich(exhibit, function(holder, key)
    at = at + 1
    holder[key] = blocks[at].content
  end)
  return exhibit
end

-- Gathers raw source and Pandoc elements in order, joining neighbouring source. `raw` wraps it.
function M.writer(raw)
  local elements, pending, writer = pandoc.List(), {}, {}
  local function flush()
    if #pending > 0 then elements:insert(raw(table.concat(pending))) end
    pending = {}
  end
  function writer.add(...)
    for _, piece in ipairs({ ... }) do
      if type(piece) == "string" then
        pending[#pending + 1] = piece
      else
        flush()
        elements:extend(piece)
      end
    end
  end
  function writer.done()
    flush()
    return elements
  end
  return writer
end

function M.escaped(text)
  return (text:gsub('[&<>"]', { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }))
end

-- Runs of neighbouring columns under one group heading, or nil where the table has no groups.
function M.groups(columns)
  local runs, any = pandoc.List(), false
  for _, column in ipairs(columns) do
    local last = runs[#runs]
    if column.key and last and last.key == column.key then
      last.columns:insert(column)
    else
      runs:insert({ key = column.key, title = column.group, columns = pandoc.List({ column }) })
    end
    any = any or column.key
  end
  return any and runs or nil
end

-- The width of a text and of its longest word, in ems, a little on the wide side.
local measured = {}
local function measure(inlines)
  local text = (type(inlines) == "string" and inlines or pandoc.utils.stringify(inlines)):gsub("%d", "0")
  if not measured[text] then
    local whole, longest = 0, 0
    for word in text:gmatch("[^ ]+") do
      local _, narrow = word:gsub("[,.:;ijlftr()]", "")
      local _, broad = word:gsub("[%%mwA-Z]", "")
      local width = 0.53 * (utf8.len(word) or #word) + 0.22 * (broad - narrow)
      whole, longest = whole + width + 0.22, math.max(longest, width)
    end
    measured[text] = { whole, longest }
  end
  return table.unpack(measured[text])
end

local function measure_columns(exhibit)
  for _, column in ipairs(exhibit.columns) do
    local title, least = measure(column.title)
    local most = math.min(title, math.max(least, 7))
    for _, row in ipairs(exhibit.rows) do
      if not row.heading then
        local whole, word = measure(row.cells[column.at])
        least = math.max(least, column.align == "right" and math.min(whole, 12) or math.max(word, math.min(whole, 7)))
        most = math.max(most, whole)
      end
    end
    local before = exhibit.columns[column.at - 1]
    column.indented = column.align == "left" and before and before.align == "right" -- Text stands clear of numbers.
    local gap = column.indented and 1 or 0
    column.least, column.most = math.min(least, 22) + gap, math.max(most, least) + gap
    column.ample = math.max(column.most, math.min(title, 14) + gap)
  end
  for _, run in ipairs(M.groups(exhibit.columns) or {}) do
    local whole, word = measure(run.title or "")
    for _, column in ipairs(run.columns) do
      column.least = math.max(column.least, word / #run.columns)
      column.most = math.max(column.most, column.least, whole / #run.columns)
      column.ample = math.max(column.ample, column.most)
    end
  end
end

local function total(columns, which, size)
  local sum = 0
  for _, column in ipairs(columns) do sum = sum + column[which] * size + PADDING end
  return sum
end

-- Widths in points. Room goes first to unwrap the cells, then the titles, and then between the columns.
local function widths(columns, size)
  local tight, loose = "least", "most"
  if total(columns, "most", size) <= PAGE then tight, loose = "most", "ample" end
  local least, most = total(columns, tight, size), total(columns, loose, size)
  local share = most <= PAGE and 1 or math.max(PAGE - least, 0) / math.max(most - least, 1)
  local natural = least + share * (most - least)
  -- The eye must cross each gap, so a narrow table takes only a half or three quarters of the page.
  local target = PAGE * math.min(math.max(math.ceil(4 * (natural + AIR * (#columns - 1)) / PAGE), 2), 4) / 4
  local result = columns:map(function(column)
    return ((column[tight] + share * (column[loose] - column[tight])) * size + PADDING) * math.min(target / natural, 1)
  end)
  if #columns == 1 then return pandoc.List({ target }) end
  local spare = math.max(target - natural, 0) / (#columns - 1)
  -- A last column of text takes what would otherwise part it from the rest.
  local gap = columns[#columns].align == "left" and math.min(spare, 2 * AIR) or spare
  for at = 2, #columns do
    local widened = columns[at].align == "left" and columns[at - 1].align == "left" and at - 1 or at
    result[widened] = result[widened] + gap
    result[#columns] = result[#columns] + spare - gap
  end
  return result
end

-- The fewest parts of about equal width that fit the page, each with the stub columns.
local function split(exhibit, size)
  local stub = pandoc.List({ table.unpack(exhibit.columns, 1, exhibit.stub) })
  local rest = pandoc.List({ table.unpack(exhibit.columns, exhibit.stub + 1) })
  local room, units = PAGE - total(stub, "least", size), pandoc.List()
  for _, run in ipairs(M.groups(rest) or { { columns = rest } }) do
    local whole = run.key and total(run.columns, "least", size) <= room / 2
    units:extend(whole and { run.columns } or run.columns:map(function(column) return pandoc.List({ column }) end))
  end
  local needed = total(rest, "least", size)
  local even = needed / math.ceil(needed / math.max(0.92 * room, 1))
  local parts, used = pandoc.List(), math.huge
  for _, unit in ipairs(units) do
    local width = total(unit, "least", size)
    if used + width > room or used >= even then
      parts:insert(stub:clone())
      used = 0
    end
    parts[#parts]:extend(unit)
    used = used + width
  end
  return #parts > 0 and parts or pandoc.List({ stub })
end

-- The table for a page: its type size, and its parts, each with columns and their widths.
-- `scale` is how much wider the format's typeface runs than the one measured.
function M.fit(exhibit, scale)
  measure_columns(exhibit)
  local size = pandoc.List({ 9, 8.5, 8, 7.5 }):find_if(function(points)
    return total(exhibit.columns, "least", points * scale) <= PAGE
  end)
  local parts = size and pandoc.List({ exhibit.columns }) or split(exhibit, 8 * scale)
  size = size or 8
  return size, parts:map(function(columns) return { columns = columns, widths = widths(columns, size * scale) } end)
end

return M
