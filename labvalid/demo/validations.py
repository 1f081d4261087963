"""The example's five validations. The methods' designations, limits and readings are all invented."""

from labvalid.demo.bench import Bench
from labvalid.demo.laboratory import Staff
from labvalid.protocols.models import Step

_OPERATORS = {"uk": ("Коваленко О. П.", "Лисенко Т. Г."), "en": ("Kovalenko O. P.", "Lysenko T. H.")}


def flash_point(staff: Staff) -> None:
    """Approved, in Ukrainian: all six annexes, an outlying series, an exclusion and a repeated factor."""
    method = {
        "designation": "МВ 01-ПБ",
        "name": "Методика визначення температури спалаху дизельного палива в закритому тиглі",
        "measurand": "Температура спалаху",
        "unit": "°C",
        "resolution": "0,1",
        "range_low": "40",
        "range_high": "110",
        "intended_use": "Класифікація горючих рідин за пожежною небезпекою. Приклад із вигаданими результатами.",
        "procedure": "Пробу нагрівають у закритому тиглі зі швидкістю 5–6 °C/хв, перемішуючи, і через кожен градус "
        "підносять джерело запалювання. Від протягів тигель захищають екраном. "
        "Результат зводять до нормального атмосферного тиску.",
    }
    bench = Bench(staff, "uk", seed=3, decimals=1, method=method, test_object="Дизельне паливо ДП-Л-Євро5, партія 114")
    bench.limit("s_r", "0,80", "assignment", "ТЗ 01, п. 4.1")
    bench.limit("s_R", "2,0", "assignment", "ТЗ 01, п. 4.2")
    bench.limit("U", "4,0", "customer", "договір 17, п. 2.3")
    bench.factor("Оператор", "ТЗ 01, п. 4.4")
    bench.factor("Температура в приміщенні", "ТЗ 01, п. 4.4")

    series = [
        {"date": bench.day(number), "operator": _OPERATORS["uk"][number % 2], "equipment": f"Прилад № {number % 3 + 1}"}
        | bench.readings(4, 62.4, 0.5, 0.35)
        for number in range(12)
    ]
    series[6] |= {"0": "60.1", "1": "64.9", "conditions": "Протяг від відчиненого вікна"}
    bench.study("repeatability", series)
    laboratories = [
        {"label": f"Л-{number + 1:02d}", "date": bench.day(14 + number // 3)} | bench.readings(3, 62.2, 0.55, 1.1)
        for number in range(10)
    ]
    laboratories[7]["excluded"] = "термометр із простроченим калібруванням"
    bench.study("interlaboratory", laboratories)

    bench.study(
        "robustness", [{"label": name} | bench.readings(10, 62.4, 0.5) for name in _OPERATORS["uk"]], "Оператор"
    )
    draughty = [{"label": "15 °C"} | bench.readings(10, 63.6, 0.5), {"label": "27 °C"} | bench.readings(10, 62.3, 0.5)]
    bench.repeat(
        bench.study("robustness", draughty, "Температура в приміщенні"),
        "Холодне повітря з кондиціонера охолоджувало кришку тигля.",
        "Установлено захисний екран; вимогу щодо нього внесено до методики.",
        [bench.readings(10, 62.4, 0.5), bench.readings(10, 62.4, 0.5)],
    )
    bench.sign("fit")


def smoke_coefficient(staff: Staff) -> None:
    """Approved, in English: U comes from a budget, two further studies are added, and there is a reservation."""
    method = {
        "designation": "TM 02-FS",
        "name": "Determination of the smoke-generation coefficient of solid materials in flaming combustion",
        "measurand": "Smoke-generation coefficient",
        "unit": "m²/kg",
        "resolution": "1",
        "range_low": "150",
        "range_high": "1200",
        "scatter": "proportional",
        "determinations": 5,
        "intended_use": "Classing building materials by the smoke that they give off. An invented example.",
        "procedure": "A specimen of known mass burns in a closed chamber. The coefficient follows from the lowest "
        "transmittance of a light beam that crosses the chamber.",
    }
    bench = Bench(staff, "en", seed=5, decimals=0, method=method, test_object="Chipboard, 16 mm, batch 7")
    bench.limit("s_r", "5", "assignment", "TA 02, clause 3.1", relative=True)
    bench.limit("s_R", "15", "assignment", "TA 02, clause 3.2", relative=True)
    bench.limit("U", "10", "law", "classification rules, clause 7", relative=True)
    bench.factor("Conditioning time", "TA 02, clause 3.3")
    series = [
        {
            "date": bench.day(number),
            "operator": _OPERATORS["en"][number % 2],
            "equipment": "Balance B-1; Photometer P-1",
        }
        | bench.readings(5, 415, 13, 6)
        for number in range(10)
    ]
    bench.study("repeatability", series)
    bench.study(
        "robustness",
        [{"label": hours} | bench.readings(10, 415, 13) for hours in ("48 h", "96 h")],
        "Conditioning time",
    )
    bench.budget(
        "D_m",
        "V / (L * m) * ln(T_0 / T_min) + δ + b",
        [
            _input("V", "chamber volume", "0.512", "m³", "rectangular", "0.005"),
            _input("L", "length of the light path", "0.800", "m", "rectangular", "0.002"),
            _input("m", "mass of the specimen", "0.00200", "kg", "certificate", "", instrument="Balance B-1"),
            _input("T_0", "initial transmittance", "100.0", "%", "class", "", instrument="Photometer P-1"),
            _input("T_min", "lowest transmittance", "27.1; 27.9; 26.8; 27.6; 27.3", "%", "observations", ""),
            _input("δ", "intermediate precision", "0", "m²/kg", "s_I", ""),
            _input("b", "bias, from the reference board", "0", "m²/kg", "u", "7.6"),
        ],
        monte_carlo="check",
    )
    bench.limit("bias", "20", "assignment", "TA 02, clause 3.4")
    bench.study("trueness", [bench.readings(10, 383, 13)], "Reference board", reference="380", reference_U="12")
    varied = "Heat flux, kW/m²; 34; 36\nSpecimen mass, g; 1.8; 2.2\nFan; slow; fast\nHumidity, %; 40; 60"
    bench.study("ruggedness", [bench.readings(1, 415, 9) for _run in range(8)], varied=varied)
    bench.sign(
        "fit",
        unchecked_limit="Only one other laboratory has this chamber, and a trial is agreed for next year. Until then "
        "U rests on the budget, and the reference board shows no bias.",
    )


def foam_expansion(staff: Staff) -> None:
    """Approved as unfit: repeatability fails at one of two levels."""
    method = {
        "designation": "МВ 03-ПБ",
        "name": "Експрес-методика визначення кратності повітряно-механічної піни",
        "measurand": "Кратність піни",
        "range_low": "5",
        "range_high": "150",
        "scatter": "proportional",
        "resolution": "0,1",
        "intended_use": "Вхідний контроль піноутворювачів. Приклад із вигаданими результатами.",
        "procedure": "Посудину відомої місткості заповнюють піною і зважують.",
    }
    bench = Bench(
        staff, "uk", seed=2, decimals=1, method=method, test_object="Робочий розчин піноутворювача, 6 %, партія 31"
    )
    bench.limit("s_r", "4", "specification", "ТУ 03, п. 5.2", relative=True)
    bench.limit("U", "25", "specification", "ТУ 03, п. 5.3", relative=True)
    bench.factor("Твердість води", "ТЗ 03, п. 2")
    levels = {"Низька кратність": (8.2, 0.22, "1,22"), "Середня кратність": (74, 5.5, "0,135")}
    series = [
        {"level": level, "date": bench.day(number)} | bench.readings(3, mean, spread, spread / 3)
        for level, (mean, spread, _mass) in levels.items()
        for number in range(10)
    ]
    bench.study("repeatability", series)
    bench.study(
        "robustness",
        [{"label": water} | bench.readings(10, 8.2, 0.22) for water in ("М’яка", "Тверда")],
        "Твердість води",
    )
    for level, (_mean, _spread, mass) in levels.items():
        inputs = [
            _input("V", "місткість посудини", "10,0", "дм³", "triangular", "0,1"),
            _input("ρ", "густина розчину", "1,00", "кг/дм³", "rectangular", "0,01"),
            _input("m", "маса піни", mass, "кг", "rectangular", "0,002"),
            _input("δ", "проміжна прецизійність", "0", "", "s_I", ""),
        ]
        bench.budget("K", "V * ρ / m + δ", inputs, level)
    bench.sign("unfit")


def oxygen_index(staff: Staff) -> None:
    """Waiting for the quality manager, with a warning of an overdue instrument."""
    method = {
        "designation": "TM 04-FS",
        "name": "Determination of the oxygen index of cable sheaths on short specimens",
        "measurand": "Oxygen index",
        "range_low": "20",
        "range_high": "50",
        "unit": "%",
        "resolution": "0.1",
        "intended_use": "Comparing sheath compounds. An example with invented readings.",
    }
    bench = Bench(staff, "en", seed=1, decimals=1, method=method, test_object="PVC sheath compound, batch 22")
    bench.limit("r", "1.0", "customer", "contract 21")
    bench.limit("U", "1.0", "customer", "contract 21")
    bench.factor("Gas flow", "TA 04, clause 2")
    series = [
        {"date": bench.day(number), "equipment": "Oxygen analyser O-1"} | bench.readings(3, 28.5, 0.22, 0.1)
        for number in range(10)
    ]
    bench.study("repeatability", series)
    bench.study(
        "robustness", [{"label": flow} | bench.readings(10, 28.5, 0.22) for flow in ("38 mm/s", "42 mm/s")], "Gas flow"
    )
    inputs = [
        _input("q_O", "flow of oxygen", "3.02", "L/min", "u_percent", "0.6"),
        _input("q_N", "flow of nitrogen", "7.58", "L/min", "u_percent", "0.6"),
        _input("δ", "intermediate precision", "0", "%", "s_I", ""),
    ]
    bench.budget("OI", "100 * q_O / (q_O + q_N) + δ", inputs)
    bench.sign("fit", until=Step.HEAD_OF_UNIT)


def mass_loss(staff: Staff) -> None:
    """A draft to carry on with."""
    method = {
        "designation": "TM 05-FS",
        "name": "Determination of the mass loss of fire-retardant treated timber",
        "measurand": "Mass loss",
        "range_low": "3",
        "range_high": "20",
        "unit": "%",
        "resolution": "0.1",
        "intended_use": "Checking fire-retardant coatings. An example with invented readings.",
    }
    bench = Bench(staff, "en", seed=4, decimals=1, method=method, test_object="Pine sapwood with coating, batch 5")
    bench.limit("s_r", "0.50", "assignment", "TA 05, clause 1")
    bench.limit("U", "1.5", "assignment", "TA 05, clause 2")
    bench.factor("Moisture of the timber", "TA 05, clause 3")
    series = [
        {"date": bench.day(number), "operator": _OPERATORS["en"][number % 2]} | bench.readings(5, 7.8, 0.35, 0.2)
        for number in range(10)
    ]
    bench.study("repeatability", series)


def _input(
    name: str, description: str, estimate: str, unit: str, known_as: str, amount: str, **more: str
) -> dict[str, str]:
    return {
        "name": name,
        "description": description,
        "estimate": estimate,
        "unit": unit,
        "known_as": known_as,
        "amount": amount,
        **more,
    }
