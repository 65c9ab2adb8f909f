"""What the article's stages publish."""

from fdsv.exhibits.exhibit import Exhibit, Stage

_FEATURED = ("featured.json", "dataset.json")
_STOCKS = ("stock_summary.csv", "dataset.json")
_GRID = ("simulation.csv", "simulation.json")

STOCKS = Stage(
    "stocks",
    "Stocks",
    (
        Exhibit(
            "table",
            "cleaning",
            "article.cleaning:cleaning",
            ("cleaning.csv", "dataset.json"),
            "What cleaning did",
        ),
        Exhibit(
            "figure",
            "featured_series",
            "article.stock_figures:series",
            ("work/featured.npz", *_FEATURED),
            "The featured stock's prices, intraday returns and realised quadratic variation, day after day",
        ),
        Exhibit(
            "figure",
            "featured_curves",
            "article.stock_figures:curves",
            ("featured_curves.csv", *_FEATURED),
            "The featured stock's estimated H and G",
        ),
        Exhibit(
            "table",
            "apple",
            "article.stock_tables:featured",
            ("featured_estimates.csv", *_FEATURED),
            "Estimates for the featured stock",
        ),
        Exhibit("table", "stocks", "article.stock_tables:summary", _STOCKS, "The estimates across stocks"),
        Exhibit(
            "table",
            "stocks_alpha",
            "article.stock_tables:by_alpha",
            _STOCKS,
            "The estimates across stocks, at larger α",
        ),
        Exhibit(
            "figure",
            "cross_section",
            "article.stock_figures:cross_section",
            ("estimates.csv", "dataset.json"),
            "Each stock's φ and σ²_ε, by procedure",
        ),
    ),
    data=(
        "cleaning.csv",
        "files.csv",
        "flags.csv",
        "dataset.json",
        "estimates.csv",
        "stock_summary.csv",
        "featured.json",
        "featured_estimates.csv",
        "featured_curves.csv",
    ),
    notebooks=("1_data_and_cleaning", "2_one_stock", "3_cross_section"),
)

SIMULATION = Stage(
    "simulation",
    "The simulation study",
    (
        Exhibit(
            "figure",
            "shapes",
            "article.simulation_figures:shapes",
            ("shapes.csv",),
            "The simulated shapes σ, with their H and G",
        ),
        Exhibit(
            "table",
            "simulation",
            "article.simulation_tables:errors",
            _GRID,
            "Bias and root mean squared error of the estimates of φ and σ²_ε",
        ),
        Exhibit(
            "table",
            "simulation_G",
            "article.simulation_tables:errors_of_G",
            _GRID,
            "Functional relative error of the estimate of G",
        ),
        Exhibit(
            "table",
            "simulation_alpha",
            "article.simulation_tables:by_alpha",
            _GRID,
            "Errors of Procedures B and C at larger α",
        ),
        Exhibit(
            "table",
            "simulation_bias_corrected",
            "article.simulation_tables:corrected",
            _GRID,
            "Errors of the bias-corrected estimates",
        ),
        Exhibit(
            "table",
            "errata",
            "article.errata:variances",
            ("errata.csv",),
            "Limiting variances: as published, corrected and simulated",
        ),
        Exhibit(
            "table",
            "coverage",
            "article.errata:coverage",
            _GRID,
            "How often nominal 95% intervals cover the truth",
        ),
    ),
    data=(*_GRID, "shapes.csv", "errata.csv"),
    notebooks=("4_simulation",),
)

REPRODUCTION = Stage(
    "reproduction",
    "What reproduced",
    (
        Exhibit(
            "table",
            "reproduction",
            "article.reproduction:verdicts",
            ("reproduction.csv", "dataset.json"),
            "Verdicts on the published numbers",
        ),
        Exhibit(
            "figure",
            "reproduction",
            "article.simulation_figures:reproduction",
            ("reproduction.csv",),
            "Our simulated figures against the published ones",
        ),
        Exhibit(
            "table",
            "two_samples",
            "article.reproduction:two_samples",
            ("reproduction.csv", *_FEATURED),
            "The featured stock beside the article's Apple",
        ),
        Exhibit(
            "table",
            "reproduction_details",
            "article.reproduction:details",
            ("reproduction.csv", "dataset.json"),
            "Every published number beside ours",
        ),
        Exhibit(
            "numbers",
            "article",
            "article.numbers:numbers",
            (
                "reproduction.csv",
                "errata.csv",
                "shapes.csv",
                "featured_estimates.csv",
                "stock_summary.csv",
                *_FEATURED,
                *_GRID,
            ),
        ),
    ),
    data=("reproduction.csv",),
    notebooks=("5_exhibits",),
)
