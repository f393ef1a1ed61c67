using System.CommandLine;
using Gradless.Problems;
using MathNet.Numerics.Differentiation;

namespace Gradless.Benchmarks;

/// <summary>Scores automatic steps on the hard cases, beside Math.NET, and on a thousand generated functions.</summary>
internal static class DerivativesCommand
{
    private const int FamilySize = 1000;

    public static Command Create()
    {
        var check = new Option<bool>("--check") { Description = "Fail if a figure misses its limit." };
        var plot = new Option<FileInfo>("--plot") { Description = "Also draw the error against the step, as SVG, to this file." };
        var command = new Command("derivatives", "Score automatic steps and their error estimates.") { check, plot };
        command.SetAction(arguments =>
        {
            if (arguments.GetValue(plot) is { } file)
            {
                StepErrorPlot.Save(file);
            }

            return Run() || !arguments.GetValue(check) ? 0 : 1;
        });
        return command;
    }

    private static bool Run()
    {
        DerivativeTrial[] hard = [.. HardDerivatives.All.Select(problem => DerivativeTrial.Run(problem))];
        PrintHardCases(hard);

        DerivativeCase[] family = [.. GeneratedDerivatives.Family(FamilySize)];
        DerivativeTrial[] generated = [.. family.Select(problem => DerivativeTrial.Run(problem))];
        Console.WriteLine($"\n{FamilySize} generated functions. Errors are medians.");
        Console.WriteLine($"{"",-26}{"cases",6}{"evals/var",11}{"gradient",10}{"covered",9}{"diagonal",10}{"covered",9}");
        foreach (IGrouping<string, DerivativeTrial> group in generated.GroupBy(trial => trial.Case.Values).OrderBy(group => group.Key))
        {
            PrintGroup(group.Key, [.. group]);
        }

        PrintGroup("all", generated);
        PrintOptions(family);

        Console.WriteLine();
        return Figure.Print([.. DerivativeFigures.OfHardCases(hard), .. DerivativeFigures.OfFamily(generated)]);
    }

    private static void PrintHardCases(DerivativeTrial[] trials)
    {
        Console.WriteLine("Errors are relative, and the largest among the components. A ! marks one that its claim does not cover.");
        Console.WriteLine(
            $"{"formula",-30}{"at",-14}{"values",-10}{"evals",6}{"gradient",10}{"claimed",9} {"diagonal",10}{"claimed",9} {"Math.NET",10}");
        double[] peer = [.. trials.Select(trial => MathNetError(trial.Case))];
        foreach ((DerivativeTrial trial, double peerError) in trials.Zip(peer))
        {
            DerivativeCase problem = trial.Case;
            Console.WriteLine(
                $"{problem.Name,-30}{string.Join(' ', problem.At.Select(x => $"{x:G4}")),-14}{problem.Values,-10}"
                + $"{trial.Estimate.Evaluations,6}"
                + $"{Cell(trial.Gradient)}{Cell(trial.Diagonal)}{peerError,10:0e+00}");
        }

        ILookup<bool, double> isExact = trials.Zip(peer).ToLookup(
            pair => pair.First.Case.Values == DerivativeCase.Exact, pair => pair.Second);
        Console.WriteLine(
            $"Math.NET: {isExact[true].Count(error => error <= 1e-6)} unrounded cases within 1e-6, "
            + $"with a median of {DerivativeFigures.Median(isExact[true]):0e+00}, "
            + $"and {isExact[false].Count(error => error <= 1e-2)} rounded ones within 1e-2.");

        static string Cell(DerivativeScore score) => $"{score.Error,10:0e+00}{score.Claimed,9:0e+00}{(score.IsCovered ? ' ' : '!')}";
    }

    private static double MathNetError(DerivativeCase problem) =>
        DerivativeScore.Of(
            problem.Gradient,
            new NumericalJacobian().Evaluate(problem.Function, [.. problem.At]),
            new double[problem.At.Length]).Error;

    private static void PrintOptions(DerivativeCase[] family)
    {
        foreach (int budget in (int[])[2, 4, 8, 16])
        {
            Print($"all, budget {budget}n + 1", problem => new() { MaxEvaluations = (budget * problem.At.Length) + 1 });
        }

        Print("all, on their lower bounds", problem => new() { Lower = problem.At });
        Print("all, linear model", _ => new() { Model = Model.Linear });
        Print("all, regular minimal basis", _ => new() { Basis = Basis.RegularMinimal });
        int covered = family.Count(problem => DerivativeTrial.Run(problem, new() { FullHessian = true }).Hessian.IsCovered);
        Console.WriteLine($"Whole Hessians covered in every entry: {100.0 * covered / family.Length:0.0}%");

        void Print(string name, Func<DerivativeCase, DerivativeOptions> options) =>
            PrintGroup(name, [.. family.Select(problem => DerivativeTrial.Run(problem, options(problem)))]);
    }

    private static void PrintGroup(string name, DerivativeTrial[] trials)
    {
        Console.WriteLine(
            $"{name,-26}{trials.Length,6}{trials.Average(trial => trial.EvaluationsPerVariable),11:0.0}"
            + Cell([.. trials.Select(trial => trial.Gradient)])
            + (trials.All(trial => double.IsNaN(trial.Estimate.HessianDiagonal[0]))
                ? ""
                : Cell([.. trials.Select(trial => trial.Diagonal)])));

        static string Cell(DerivativeScore[] scores) =>
            $"{DerivativeFigures.Median(scores.Select(score => score.Error)),10:0e+00}"
            + $"{100.0 * scores.Count(score => score.IsCovered) / scores.Length,8:0.0}%";
    }
}
