-- OSRM's profile for cars, with the limits of one size of vehicle. graphs.py sets the environment.
package.path = os.getenv("MILKRUN_PROFILES") .. "/?.lua;" .. package.path
local car = require("car")
local handlers = require("lib/way_handlers")

local figures = {}
for figure in os.getenv("MILKRUN_VEHICLE"):gmatch("%S+") do
  table.insert(figures, tonumber(figure))
end
local tonnes, height, width, length = table.unpack(figures)
local is_truck = tonnes > 3.5
local TRUCK_SPEED = 80

local function number_in(text)
  return tonumber((text:gsub(",", ".")):match("^%s*(%d+%.?%d*)") or "")
end

local function as_tonnes(text)
  local number = number_in(text)
  if not number then return nil end
  if text:find("lb") then return number * 0.00045359237 end
  if text:find("kg") then return number / 1000 end
  if text:find("%d%s*st") then return number * 0.90718474 end
  return number
end

local function as_metres(text)
  if text == "below_default" then return 3.8 end
  local number = number_in(text)
  if not number then return nil end
  local inches = text:match("'%s*(%d*)") or text:match("ft%s*(%d*)")
  if inches then return (number * 12 + (tonumber(inches) or 0)) * 0.0254 end
  if text:find("cm") then return number / 100 end
  return number
end

-- A sign may except those who deliver. A physical limit excepts nobody.
local limits = {}
local function add_limit(key, read, figure, is_physical)
  table.insert(limits, { key = key, read = read, figure = figure, is_physical = is_physical })
end
for _, whose in ipairs(is_truck and { "", ":hgv" } or { "" }) do
  add_limit("maxweight" .. whose, as_tonnes, tonnes)
  add_limit("maxweightrating" .. whose, as_tonnes, tonnes)
  add_limit("maxheight" .. whose, as_metres, height, true)
  add_limit("maxwidth" .. whose, as_metres, width)
  add_limit("maxlength" .. whose, as_metres, length)
end
add_limit("maxheight:physical", as_metres, height, true)
add_limit("maxwidth:physical", as_metres, width, true)

local function is_over(limit, text)
  local most = text and limit.read(text)
  return most and most > 0 and limit.figure > most + 1e-6
end

local function excepts_deliveries(element, limit, side)
  for _, key in ipairs({ limit.key, limit.key .. side }) do
    for _, who in ipairs({ "destination", "delivery" }) do
      local own = element:get_value_by_key(key .. ":" .. who)
      if own and not is_over(limit, own) then return true end
      for rule in (element:get_value_by_key(key .. ":conditional") or ""):gmatch("[^@]+@[^@]*") do
        local most, condition = rule:match("([^@]+)@(.*)")
        if condition:find(who) and not is_over(limit, most) then return true end
      end
    end
  end
  return false
end

-- "closed", "deliveries" or nil, for the side ":forward", ":backward" or "".
local function verdict(element, side)
  local found
  for _, limit in ipairs(limits) do
    local text = element:get_value_by_key(limit.key .. side) or element:get_value_by_key(limit.key)
    if is_over(limit, text) then
      if limit.is_physical or not excepts_deliveries(element, limit, side) then return "closed" end
      found = "deliveries"
    end
  end
  return found
end

local function obey_limits(_, way, result)
  local too_narrow = is_over({ read = as_metres, figure = width }, way:get_value_by_key("width"))
  for _, side in ipairs({ "forward", "backward" }) do
    local found = too_narrow and "closed" or verdict(way, ":" .. side)
    if found == "closed" then
      result[side .. "_mode"] = mode.inaccessible
    elseif found then
      result[side .. "_restricted"] = true -- OSRM then enters it only to stop there
    end
  end
end

local function nothing() end
handlers.handle_height = obey_limits
handlers.handle_width, handlers.handle_length, handlers.handle_weight = nothing, nothing, nothing

local function setup()
  local profile = car.setup()
  profile.vehicle_height = height
  profile.excludable = Sequence {} -- each would be one more graph
  if is_truck then
    table.insert(profile.access_tags_hierarchy, 1, "hgv")
    profile.restrictions = Sequence { "hgv", "motor_vehicle", "vehicle" }
    profile.vehicle_max_speed = TRUCK_SPEED
  end
  return profile
end

local function process_node(profile, node, result, relations)
  car.process_node(profile, node, result, relations)
  -- The sign of a limit stands beside its road, but a barrier or an underpass is on it.
  if not node:get_value_by_key("traffic_sign") and verdict(node, "") == "closed" then
    if obstacle_map then
      obstacle_map:add(node, Obstacle.new(obstacle_type.barrier))
    else
      result.barrier = true -- before OSRM 6
    end
  end
end

return {
  setup = setup,
  process_way = car.process_way,
  process_node = process_node,
  process_turn = car.process_turn,
}
