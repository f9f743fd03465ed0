"""Reports for wholesale.py, one for each kind of query in TPC-H. Each orders its rows completely."""

NET = "l.price * (1 - l.rebate)"

REPORTS = {
    "totals_by_outcome": f"""
        SELECT l.outcome, l.carrier, COUNT(*), SUM(l.units), SUM(l.price), SUM({NET}), SUM({NET} * (1 + l.duty)),
            AVG(l.price), AVG(l.rebate)
        FROM line l WHERE l.sent < '2021-11-01' GROUP BY l.outcome, l.carrier ORDER BY 1, 2""",
    "cheapest_offer": """
        SELECT a.id, v.name, c.name, o.cost
        FROM article a JOIN offer o ON o.article_id = a.id JOIN vendor v ON v.id = o.vendor_id
            JOIN country c ON c.id = v.country_id JOIN zone z ON z.id = c.zone_id
        WHERE z.name = 'west' AND a.weight = 20 AND a.material LIKE '%zinc' AND o.cost = (
            SELECT MIN(o2.cost) FROM offer o2 JOIN vendor v2 ON v2.id = o2.vendor_id
                JOIN country c2 ON c2.id = v2.country_id JOIN zone z2 ON z2.id = c2.zone_id
            WHERE o2.article_id = a.id AND z2.name = 'west')
        ORDER BY o.cost DESC, a.id, v.name LIMIT 50""",
    "largest_unsent": f"""
        SELECT p.id, p.placed, SUM({NET}) AS worth
        FROM client k JOIN purchase p ON p.client_id = k.id JOIN line l ON l.purchase_id = p.id
        WHERE k.trade = 'hotel' AND p.placed <= '2018-05-10' AND l.sent > '2018-05-10'
        GROUP BY p.id, p.placed ORDER BY worth DESC, p.id LIMIT 10""",
    "late_by_urgency": """
        SELECT p.urgency, COUNT(*) FROM purchase p
        WHERE p.placed BETWEEN '2017-04-01' AND '2017-06-30'
            AND EXISTS (SELECT 1 FROM line l WHERE l.purchase_id = p.id AND l.arrived > l.promised)
        GROUP BY p.urgency ORDER BY 1""",
    "domestic_trade": f"""
        SELECT c.name, SUM({NET})
        FROM line l JOIN purchase p ON p.id = l.purchase_id JOIN client k ON k.id = p.client_id
            JOIN vendor v ON v.id = l.vendor_id AND v.country_id = k.country_id
            JOIN country c ON c.id = v.country_id JOIN zone z ON z.id = c.zone_id
        WHERE z.name = 'south' AND p.placed BETWEEN '2016-01-01' AND '2016-12-31' GROUP BY c.name ORDER BY 1""",
    "cost_of_rebates": """
        SELECT SUM(price * rebate) FROM line
        WHERE sent BETWEEN '2019-01-01' AND '2019-12-31' AND rebate > 0.025 AND rebate < 0.055 AND units <= 20""",
    "trade_between_two": f"""
        SELECT seller.name, YEAR(l.sent), SUM({NET})
        FROM line l JOIN vendor v ON v.id = l.vendor_id JOIN purchase p ON p.id = l.purchase_id
            JOIN client k ON k.id = p.client_id JOIN country seller ON seller.id = v.country_id
            JOIN country buyer ON buyer.id = k.country_id
        WHERE l.sent BETWEEN '2018-01-01' AND '2019-12-31' AND (
            (seller.name = 'country 3' AND buyer.name = 'country 8')
            OR (seller.name = 'country 8' AND buyer.name = 'country 3'))
        GROUP BY seller.name, YEAR(l.sent) ORDER BY 1, 2""",
    "share_of_market": f"""
        SELECT YEAR(p.placed), SUM(CASE WHEN seller.name = 'country 11' THEN {NET} ELSE 0 END), SUM({NET})
        FROM article a JOIN line l ON l.article_id = a.id JOIN vendor v ON v.id = l.vendor_id
            JOIN country seller ON seller.id = v.country_id JOIN purchase p ON p.id = l.purchase_id
            JOIN client k ON k.id = p.client_id JOIN country buyer ON buyer.id = k.country_id
            JOIN zone z ON z.id = buyer.zone_id
        WHERE a.material = 'glazed grade B clay' AND z.name = 'east' AND p.placed BETWEEN '2018-01-01' AND '2019-12-31'
        GROUP BY YEAR(p.placed) ORDER BY 1""",
    "margin_by_year": f"""
        SELECT c.name, YEAR(p.placed), SUM({NET} - o.cost * l.units)
        FROM line l JOIN article a ON a.id = l.article_id JOIN purchase p ON p.id = l.purchase_id
            JOIN offer o ON o.article_id = l.article_id AND o.vendor_id = l.vendor_id
            JOIN vendor v ON v.id = l.vendor_id JOIN country c ON c.id = v.country_id
        WHERE a.title LIKE '%bracket%' GROUP BY c.name, YEAR(p.placed) ORDER BY 1, 2""",
    "most_returns": f"""
        SELECT k.id, k.name, k.postcode, k.balance, k.remark, c.name, SUM({NET}) AS lost
        FROM client k JOIN country c ON c.id = k.country_id JOIN purchase p ON p.client_id = k.id
            JOIN line l ON l.purchase_id = p.id
        WHERE l.outcome = 'R' AND p.placed BETWEEN '2016-07-01' AND '2016-09-30'
        GROUP BY k.id, k.name, k.postcode, k.balance, k.remark, c.name ORDER BY lost DESC, k.id LIMIT 20""",
    "valuable_stock": """
        WITH held AS (
            SELECT o.article_id, o.cost * o.stock AS worth
            FROM offer o JOIN vendor v ON v.id = o.vendor_id JOIN country c ON c.id = v.country_id
            WHERE c.name = 'country 3')
        SELECT article_id, SUM(worth) FROM held GROUP BY article_id
        HAVING SUM(worth) > (SELECT 3 * AVG(worth) FROM held) ORDER BY 1""",
    "carriers_at_fault": """
        SELECT l.carrier, SUM(CASE WHEN p.urgency IN ('rush', 'high') THEN 1 ELSE 0 END), COUNT(*)
        FROM line l JOIN purchase p ON p.id = l.purchase_id
        WHERE l.carrier IN ('barge', 'post') AND l.sent < l.promised AND l.promised < l.arrived
            AND l.arrived BETWEEN '2020-01-01' AND '2020-12-31'
        GROUP BY l.carrier ORDER BY 1""",
    "clients_by_purchases": """
        SELECT purchases, COUNT(*) FROM (
            SELECT COUNT(p.id) AS purchases
            FROM client k LEFT JOIN purchase p ON p.client_id = k.id AND p.remark NOT LIKE '%late%refund%'
            GROUP BY k.id) counts
        GROUP BY purchases ORDER BY 1""",
    "samples_in_a_month": f"""
        SELECT SUM(CASE WHEN a.material LIKE 'sample%' THEN {NET} ELSE 0 END), SUM({NET})
        FROM line l JOIN article a ON a.id = l.article_id WHERE l.sent BETWEEN '2019-03-01' AND '2019-03-31'""",
    "best_vendor": f"""
        WITH sales AS (
            SELECT l.vendor_id, SUM({NET}) AS takings FROM line l
            WHERE l.sent BETWEEN '2020-04-01' AND '2020-06-30' GROUP BY l.vendor_id)
        SELECT v.name, s.takings FROM sales s JOIN vendor v ON v.id = s.vendor_id
        WHERE s.takings >= (SELECT MAX(takings) - 0.001 FROM sales) ORDER BY 1""",
    "choice_of_vendors": """
        SELECT a.maker, a.material, a.weight, COUNT(DISTINCT o.vendor_id) AS vendors
        FROM article a JOIN offer o ON o.article_id = a.id
        WHERE a.maker <> 'maker 4' AND a.material NOT LIKE 'raw grade E%'
            AND a.weight IN (2, 5, 11, 17, 23, 31, 41, 47)
            AND o.vendor_id NOT IN (SELECT id FROM vendor WHERE remark LIKE '%fragile%refund%')
        GROUP BY a.maker, a.material, a.weight ORDER BY vendors DESC, 1, 2, 3""",
    "small_lots": """
        SELECT COUNT(*), SUM(l.price) FROM article a JOIN line l ON l.article_id = a.id
        WHERE a.maker = 'maker 7' AND a.packing = 'small crate'
            AND 4 * l.units < (SELECT AVG(l2.units) FROM line l2 WHERE l2.article_id = a.id)""",
    "bulk_buyers": """
        SELECT k.name, p.id, p.placed, SUM(l.price) AS worth
        FROM client k JOIN purchase p ON p.client_id = k.id JOIN line l ON l.purchase_id = p.id
        WHERE p.id IN (SELECT purchase_id FROM line GROUP BY purchase_id HAVING SUM(units) >= 280)
        GROUP BY k.name, p.id, p.placed ORDER BY worth DESC, p.id LIMIT 100""",
    "three_campaigns": f"""
        SELECT COUNT(*), SUM({NET}) FROM line l, article a
        WHERE (a.id = l.article_id AND l.carrier IN ('drone', 'plane') AND a.maker = 'maker 1'
                AND a.packing IN ('tiny box', 'tiny jar', 'tiny tube') AND a.weight <= 10 AND l.units <= 15)
            OR (a.id = l.article_id AND l.carrier IN ('drone', 'plane') AND a.maker = 'maker 9'
                AND a.packing IN ('plain box', 'plain sack') AND a.weight <= 25 AND l.units BETWEEN 10 AND 30)
            OR (a.id = l.article_id AND l.carrier IN ('drone', 'plane') AND a.maker = 'maker 20'
                AND a.packing IN ('bulk bale', 'bulk drum', 'bulk reel') AND a.weight > 30 AND l.units >= 35)""",
    "overstocked_vendors": """
        SELECT v.name FROM vendor v JOIN country c ON c.id = v.country_id
        WHERE c.name = 'country 8' AND v.id IN (
            SELECT o.vendor_id FROM offer o
            WHERE o.article_id IN (SELECT id FROM article WHERE title LIKE 'anchor%') AND o.stock > (
                SELECT 2 * SUM(l.units) FROM line l
                WHERE l.article_id = o.article_id AND l.vendor_id = o.vendor_id
                    AND l.sent BETWEEN '2017-01-01' AND '2017-12-31'))
        ORDER BY 1""",
    "only_one_late": """
        SELECT v.name, COUNT(*) AS times
        FROM vendor v JOIN country c ON c.id = v.country_id JOIN line l ON l.vendor_id = v.id
            JOIN purchase p ON p.id = l.purchase_id
        WHERE c.name = 'country 11' AND p.state = 'C' AND l.arrived > l.promised
            AND EXISTS (SELECT 1 FROM line m WHERE m.purchase_id = l.purchase_id AND m.vendor_id <> l.vendor_id)
            AND NOT EXISTS (SELECT 1 FROM line m
                WHERE m.purchase_id = l.purchase_id AND m.vendor_id <> l.vendor_id AND m.arrived > m.promised)
        GROUP BY v.name ORDER BY times DESC, v.name LIMIT 100""",
    "idle_wealth": """
        SELECT SUBSTR(k.postcode, 1, 2), COUNT(*), SUM(k.balance) FROM client k
        WHERE SUBSTR(k.postcode, 1, 2) IN ('11', '14', '19', '22', '26', '27', '33')
            AND k.balance > (SELECT AVG(balance) FROM client WHERE balance > 0)
            AND NOT EXISTS (SELECT 1 FROM purchase p WHERE p.client_id = k.id)
        GROUP BY SUBSTR(k.postcode, 1, 2) ORDER BY 1""",
}
