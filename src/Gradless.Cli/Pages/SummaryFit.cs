namespace Gradless.Cli.Pages;

/// <summary>A fit's data and curve. The lists run in step, in the order of <paramref name="X"/>, and may be a sample of the rows.</summary>
/// <param name="Rows">How many rows were fitted.</param>
/// <param name="XLabel">What the rows are drawn against.</param>
/// <param name="X">Its values.</param>
/// <param name="Residuals">The left side minus the right, or the data minus the model; in units of sigma, if that was given.</param>
internal sealed record SummaryFit(int Rows, string XLabel, double[] X, double[] Residuals)
{
    public string ResidualLabel { get; set; } = "Residual";

    public string YLabel { get; set; } = "";

    /// <summary>The side of the equation that holds only data; or nothing, if neither does.</summary>
    public double[] Measured { get; set; } = [];

    public double[] Sigma { get; set; } = [];

    /// <summary>The model along x: between the rows too if it is a formula of x, and otherwise at the rows.</summary>
    public double[] CurveX { get; set; } = [];

    public double[] CurveY { get; set; } = [];

    /// <summary>The ends of the 95% band of the curve, along <see cref="CurveX"/>; or nothing.</summary>
    public SummaryBand? Confidence { get; set; }

    /// <summary>The same for a new reading.</summary>
    public SummaryBand? Prediction { get; set; }

    /// <summary>If the data and the model are logarithms of what <see cref="YLabel"/> names, their base.</summary>
    public double? LogBase { get; set; }

    /// <summary>The group that these rows are of, if there are groups.</summary>
    public string Name { get; set; } = "";

    /// <summary>Curves with the same number share a chart. Each equation has its own.</summary>
    public int Chart { get; set; }

    /// <summary>The other groups and equations. Only the first curve has these, and what follows.</summary>
    public SummaryFit[] More { get; set; } = [];

    /// <summary>The derived quantities and the predictions.</summary>
    public SummaryTable[] Tables { get; set; } = [];

    /// <summary>Figures of the fit's quality, each as a name and its text.</summary>
    public Dictionary<string, string> Facts { get; set; } = [];
}

internal sealed record SummaryBand(double[] Lower, double[] Upper);

/// <summary>Text in rows and columns, under a title.</summary>
internal sealed record SummaryTable(string Title, string[] Headings, string[][] Rows);
