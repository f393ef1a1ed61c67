using System.Text.Json;
using static System.Math;

namespace Gradless.Problems;

/// <summary>The 24 cases of Data/derivative-cases.json.</summary>
public static class HardDerivatives
{
    private static readonly Dictionary<string, Func<double[], double>> Formulas = new()
    {
        ["exp(x1)"] = x => Exp(x[0]),
        ["x1^3"] = x => Pow(x[0], 3),
        ["sin(x1)"] = x => Sin(x[0]),
        ["sqrt(x1)"] = x => Sqrt(x[0]),
        ["log(x1)"] = x => Log(x[0]),
        ["1/x1"] = x => 1 / x[0],
        ["exp(200*x1)+(x2/1000)^2"] = x => Exp(200 * x[0]) + Pow(x[1] / 1000, 2),
        ["(1-x1)^2+100*(x2-x1^2)^2"] = x => Pow(1 - x[0], 2) + (100 * Pow(x[1] - Pow(x[0], 2), 2)),
        ["1e8+sin(x1)*cos(x2)"] = x => 1e8 + (Sin(x[0]) * Cos(x[1])),
        ["atan(1e4*x1)"] = x => Atan(1e4 * x[0]),
        ["(x1/3e-11-1)^2+(x2/2e6-1)^2"] = x => Pow((x[0] / 3e-11) - 1, 2) + Pow((x[1] / 2e6) - 1, 2),
        ["sqrt(1-x1^2)"] = x => Sqrt(1 - Pow(x[0], 2)),
        ["exp(-x1/1e6)"] = x => Exp(-x[0] / 1e6),
        ["x1*x2*x3+exp(x1-x3)"] = x => (x[0] * x[1] * x[2]) + Exp(x[0] - x[2]),
        ["1e-20*cosh(x1)"] = x => 1e-20 * Cosh(x[0]),
        ["tan(x1)"] = x => Tan(x[0]),
        ["1+(x1-0.25)^2+(x2+1.5)^2"] = x => 1 + Pow(x[0] - 0.25, 2) + Pow(x[1] + 1.5, 2),
        ["log(x1)*x2"] = x => Log(x[0]) * x[1],
        ["100+sin(x1)+x2^4"] = x => 100 + Sin(x[0]) + Pow(x[1], 4),
    };

    public static IReadOnlyList<DerivativeCase> All { get; } = [.. DataFiles.Json("derivative-cases.json").EnumerateArray().Select(Read)];

    private static DerivativeCase Read(JsonElement entry)
    {
        string formula = entry.GetProperty("formula").GetString()!;
        Func<double[], double> exact = Formulas[formula];
        var read = new DerivativeCase(
            formula, DerivativeCase.Exact, exact, entry.Numbers("at"), entry.Numbers("gradient"), entry.Numbers("diagonal"));
        int? digits = entry.GetProperty("digits").Deserialize<int?>();
        return digits is { } kept ? read with { Values = $"{kept} digits", Function = x => Spoil.Digits(exact(x), kept) } : read;
    }
}
