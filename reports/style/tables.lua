-- A numbered table as plain lists of cells, and its fitting to a page.
-- In the Markdown, [Name]{.group} opens a heading that spans columns and [Name]{.heading} a row group.

local M = {}

local PAGE, PADDING = 468, 8 -- Points: the text block, and the space between two columns.

local function marked(inlines, role)
  local first = inlines[1]
  if not (first and first.t == "Span" and first.classes:includes(role)) then return nil, inlines end
  return first.content, pandoc.Inlines({ table.unpack(inlines, 3) })
end

local function contents(row)
  return row.cells:map(function(cell) return pandoc.utils.blocks_to_inlines(cell.contents) end)
end

function M.read(div)
  local grid, attributes = div.content[1], div.attributes
  local result = {
    label = attributes.label, number = attributes.number, csv = attributes.csv, stub = tonumber(attributes.stub or 1),
    caption = div.content[2].content, notes = pandoc.utils.blocks_to_inlines(div.content[3].content),
    columns = pandoc.List(), rows = pandoc.List(),
  }
  local titles = grid.head.rows[1] and contents(grid.head.rows[1]) or {}
  for at, spec in ipairs(grid.colspecs) do
    local group, title = marked(titles[at] or pandoc.Inlines({}), "group")
    local align = ({ AlignRight = "right", AlignCenter = "center" })[spec[1]] or "left"
    result.columns:insert({ at = at, group = group, key = group and pandoc.utils.stringify(group), title = title, align = align })
  end
  for _, body in ipairs(grid.bodies) do
    for _, row in ipairs(body.body) do
      local cells = contents(row)
      result.rows:insert({ heading = marked(cells[1], "heading"), cells = cells })
    end
  end
  return result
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
local function measure(inlines)
  local whole, longest = 0, 0
  for word in pandoc.utils.stringify(inlines):gmatch("[^ ]+") do
    local _, narrow = word:gsub("[,.:;ijlftr()1]", "")
    local _, broad = word:gsub("[%%mwA-Z]", "")
    local _, ones = word:gsub("1", "")
    local width = 0.53 * (utf8.len(word) or #word) - 0.22 * (narrow - ones) + 0.22 * broad
    whole, longest = whole + width + 0.22, math.max(longest, width)
  end
  return whole, longest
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
    local gap = column.align == "left" and before and before.align == "right" and 1 or 0
    column.least, column.most = math.min(least, 22) + gap, math.max(most, least) + gap
  end
  for _, run in ipairs(M.groups(exhibit.columns) or {}) do
    local whole, word = measure(run.title or {})
    for _, column in ipairs(run.columns) do
      column.least = math.max(column.least, word / #run.columns)
      column.most = math.max(column.most, column.least, whole / #run.columns)
    end
  end
end

local function total(columns, which, size)
  local sum = 0
  for _, column in ipairs(columns) do sum = sum + column[which] * size + PADDING end
  return sum
end

-- Widths in points. Text wraps where the page is tight, and a narrow table gets some air.
local function widths(columns, size)
  local least, most = total(columns, "least", size), total(columns, "most", size)
  local share = most <= PAGE and 1 or math.max(PAGE - least, 0) / math.max(most - least, 1)
  local natural = least + share * (most - least)
  local target = natural > 0.5 * PAGE and PAGE or math.max(natural * 1.7, 0.5 * PAGE)
  return columns:map(function(column)
    local width = (column.least + share * (column.most - column.least)) * size + PADDING
    return natural > target and width * target / natural or width + (target - natural) / #columns
  end)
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

-- The given columns as a Pandoc table. `wrap` makes a cell's blocks from its inlines.
function M.pandoc(exhibit, columns, shares, wrap)
  local function cell(inlines, span, align, class)
    return pandoc.Cell(wrap(inlines), align or "AlignDefault", 1, span or 1, { "", { class } })
  end
  local head, body, specs = pandoc.List(), pandoc.List(), {}
  local runs = M.groups(columns)
  if runs then
    head:insert(pandoc.Row(runs:map(function(run)
      local each = cell(run.title or {}, #run.columns, "AlignCenter", run.key and "group")
      if not run.key then each = cell(run.columns[1].title) each.row_span = 2 end
      return each
    end)))
  end
  local below = columns:filter(function(column) return column.key or not runs end)
  head:insert(pandoc.Row(below:map(function(column) return cell(column.title) end)))
  for _, row in ipairs(exhibit.rows) do
    body:insert(pandoc.Row(row.heading and { cell({ pandoc.Strong(row.heading) }, #columns, "AlignLeft", "heading") }
      or columns:map(function(column) return cell(row.cells[column.at]) end)))
  end
  for at, column in ipairs(columns) do
    specs[at] = { "Align" .. column.align:gsub("^%l", string.upper), shares and shares[at] }
  end
  local bodies = { { attr = pandoc.Attr(), body = body, head = {}, row_head_columns = 0 } }
  return pandoc.Table({ long = {} }, specs, pandoc.TableHead(head), bodies, pandoc.TableFoot())
end

return M
