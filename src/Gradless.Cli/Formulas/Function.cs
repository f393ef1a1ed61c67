namespace Gradless.Cli.Formulas;

/// <summary>A function that formulas may call.</summary>
/// <param name="OfOne">What it does to one number, and to each element of a list.</param>
/// <param name="OfTwo">What it does to two.</param>
/// <param name="Folds">Whether it takes more than two as well.</param>
/// <param name="OfList">How it reduces a list to a number.</param>
/// <param name="OfThree">A function of three arguments has an operation of its own. With it comes an example of a call.</param>
internal sealed record Function(
    Func<double, double>? OfOne = null,
    Func<double, double, double>? OfTwo = null,
    bool Folds = false,
    Func<ReadOnlySpan<double>, double>? OfList = null,
    (Operation Operation, string Example)? OfThree = null)
{
    public static Function Abs { get; } = new(Math.Abs);

    public static Function Max { get; } = new(OfTwo: Math.Max, Folds: true, OfList: Lists.Max);

    public static Function Min { get; } = new(OfTwo: Math.Min, Folds: true, OfList: Lists.Min);

    public static Function Sum { get; } = new(OfList: Lists.Sum);

    public static Function Mean { get; } = new(OfList: list => Lists.Sum(list) / list.Length);

    /// <summary>The deviance residual of a count and its mean. No formula can spell its name.</summary>
    public static Function PoissonResidual { get; } = new(OfTwo: Poisson.Residual);

    /// <summary>The functions, and the signs and words of conditions. A journal stores each under its name here.</summary>
    public static IReadOnlyDictionary<string, Function> ByName { get; } = new Dictionary<string, Function>(StringComparer.OrdinalIgnoreCase)
    {
        ["abs"] = Abs,
        ["acos"] = new(Math.Acos),
        ["acosh"] = new(Math.Acosh),
        ["asin"] = new(Math.Asin),
        ["asinh"] = new(Math.Asinh),
        ["atan"] = new(Math.Atan),
        ["atan2"] = new(OfTwo: Math.Atan2),
        ["atanh"] = new(Math.Atanh),
        ["cbrt"] = new(Math.Cbrt),
        ["ceil"] = new(Math.Ceiling),
        ["cos"] = new(Math.Cos),
        ["cosh"] = new(Math.Cosh),
        ["erf"] = new(SpecialFunctions.Erf),
        ["erfc"] = new(SpecialFunctions.Erfc),
        ["exp"] = new(Math.Exp),
        ["floor"] = new(Math.Floor),
        ["gamma"] = new(SpecialFunctions.Gamma),
        ["hypot"] = new(OfTwo: double.Hypot, Folds: true),
        ["if"] = new(OfThree: (Operation.If, "if(x > 0, a, b)")),
        ["interp"] = new(OfThree: (Operation.Interpolate, "interp(x, xs, ys)")),
        ["lgamma"] = new(SpecialFunctions.LogGamma),
        ["ln"] = new(Math.Log),
        ["log"] = new(Math.Log),
        ["log10"] = new(Math.Log10),
        ["log2"] = new(Math.Log2),
        ["max"] = Max,
        ["mean"] = Mean,
        ["min"] = Min,
        ["pow"] = new(OfTwo: Math.Pow),
        ["round"] = new(x => Math.Round(x, MidpointRounding.AwayFromZero)),
        ["sign"] = new(x => double.IsNaN(x) ? x : Math.Sign(x)),
        ["sin"] = new(Math.Sin),
        ["sinh"] = new(Math.Sinh),
        ["sqrt"] = new(Math.Sqrt),
        ["sum"] = Sum,
        ["tan"] = new(Math.Tan),
        ["tanh"] = new(Math.Tanh),
        ["voigt"] = new(OfThree: (Operation.Voigt, "voigt(x, sigma, gamma)")),
        ["<"] = Logic.Comparison((a, b) => a < b),
        ["<="] = Logic.Comparison((a, b) => a <= b),
        [">"] = Logic.Comparison((a, b) => a > b),
        [">="] = Logic.Comparison((a, b) => a >= b),
        ["="] = Logic.Comparison((a, b) => a == b),
        ["!="] = Logic.Comparison((a, b) => a != b),
        ["and"] = new(OfTwo: Logic.And, Folds: true),
        ["or"] = new(OfTwo: Logic.Or, Folds: true),
        ["not"] = new(Logic.Not),
        ["(Poisson residual)"] = PoissonResidual,
    };

    /// <summary>The first name by which formulas know it.</summary>
    public string Name => ByName.First(each => ReferenceEquals(each.Value, this)).Key;

    public int FewestArguments => OfOne is not null || OfList is not null ? 1 : OfTwo is not null ? 2 : 3;

    public int MostArguments => Folds ? int.MaxValue : FewestArguments;

    public string Arity => FewestArguments switch
    {
        1 => "one argument",
        2 => Folds ? "two arguments or more" : "two arguments",
        _ => $"three arguments, as in {OfThree?.Example}",
    };
}
