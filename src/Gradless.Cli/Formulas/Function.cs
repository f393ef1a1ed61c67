namespace Gradless.Cli.Formulas;

/// <summary>A function that formulas may call: of one argument, or of two. One that folds takes two or more.</summary>
internal sealed record Function(Func<double, double>? OfOne = null, Func<double, double, double>? OfTwo = null, bool Folds = false)
{
    public static IReadOnlyDictionary<string, Function> ByName { get; } = new Dictionary<string, Function>
    {
        ["abs"] = new(Math.Abs),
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
        ["exp"] = new(Math.Exp),
        ["floor"] = new(Math.Floor),
        ["hypot"] = new(OfTwo: double.Hypot, Folds: true),
        ["ln"] = new(Math.Log),
        ["log"] = new(Math.Log),
        ["log10"] = new(Math.Log10),
        ["log2"] = new(Math.Log2),
        ["max"] = new(OfTwo: Math.Max, Folds: true),
        ["min"] = new(OfTwo: Math.Min, Folds: true),
        ["pow"] = new(OfTwo: Math.Pow),
        ["round"] = new(x => Math.Round(x, MidpointRounding.AwayFromZero)),
        ["sign"] = new(x => double.IsNaN(x) ? x : Math.Sign(x)),
        ["sin"] = new(Math.Sin),
        ["sinh"] = new(Math.Sinh),
        ["sqrt"] = new(Math.Sqrt),
        ["tan"] = new(Math.Tan),
        ["tanh"] = new(Math.Tanh),
    };

    public string Arity => OfOne is not null ? "one argument" : Folds ? "two arguments or more" : "two arguments";

    public bool Takes(int arguments) => OfOne is not null ? arguments == 1 : arguments == 2 || (Folds && arguments > 2);
}
