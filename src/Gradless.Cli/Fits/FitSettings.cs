using Gradless.Cli.Options;

namespace Gradless.Cli.Fits;

/// <summary>The settings of a fit. A likelihood has those that read data, and <see cref="Derived"/>.</summary>
internal static class FitSettings
{
    public static readonly Setting Data = new(
        "data", SettingKind.List, "FILE", "A table whose columns the formula names: CSV, text or .xlsx. If repeated, each is a group.")
    {
        IsShared = true,
    };

    public static readonly Setting Sheet = new("sheet", SettingKind.Text, "NAME", "The sheet of a workbook that holds the data.")
    {
        IsShared = true,
    };

    public static readonly Setting Where = new(
        "where", SettingKind.List, "CONDITION", "The rows to use, as in \"60 <= t <= 200 and state = 'treated'\".")
    {
        IsShared = true,
    };

    public static readonly Setting Group = new("group", SettingKind.Text, "COLUMN", "Split the rows by this column's values.")
    {
        IsShared = true,
    };

    public static readonly Setting Each = new("each", SettingKind.List, "NAME...", "The variables of which each group has its own copy.")
    {
        IsShared = true,
        TakesSeveral = true,
    };

    public static readonly Setting Sigma = new(
        "sigma", SettingKind.Formula, "FORMULA", "Each residual's standard deviation: a number, a column, or as in 0.02*y.")
    {
        IsShared = true,
    };

    public static readonly Setting Weight = new(
        "weight", SettingKind.Formula, "FORMULA", "Relative weights, as 1/variance, such as 1/y^2. The errors follow from the scatter.")
    {
        IsShared = true,
    };

    public static readonly Setting Loss = new(
        "loss", SettingKind.Text, "LOSS", "squares (the default); poisson, for counts; huber or absolute, for wild points; or largest.");

    public static readonly Setting Prior = new(
        "prior", SettingKind.List, "NAME=VALUE+-SIGMA...", "What is known of a variable from elsewhere.")
    {
        TakesSeveral = true,
    };

    public static readonly Setting Derived = new(
        "derived", SettingKind.List, "NAME=FORMULA", "A formula of the variables and outputs, to give with its error. May be repeated.");

    public static readonly Setting Predict = new(
        "predict", SettingKind.List, "COLUMN=VALUES...", "Give the model and its 95% intervals at x=12, x=1,2,5 or x=0:10:0.5.")
    {
        TakesSeveral = true,
    };

    public static readonly Setting Export = new(
        "export", SettingKind.Text, "FILE", "Write each row with its fitted value, residual and bands, as CSV.");

    public static readonly Setting Plot = new("plot", SettingKind.Text, "FILE", "Draw the data, the curves and the bands, as SVG.");

    public static readonly Setting Profile =
        new("profile", SettingKind.Flag, "", "Take the intervals from refits, for a model far from linear.");

    public static readonly Setting NoErrors =
        new("no-errors", SettingKind.Flag, "", "Skip the standard errors, and the evaluations they take.");

    /// <summary>Those that mean nothing without data.</summary>
    public static readonly Setting[] OfData = [Sheet, Where, Group, Each, Predict, Export, Plot];

    public static readonly Setting[] OfLikelihood = [Data, Sheet, Where, Derived];

    public static readonly Setting[] All =
        [Data, Sheet, Where, Group, Each, Sigma, Weight, Loss, Prior, Derived, Predict, Export, Plot, Profile, NoErrors];
}
