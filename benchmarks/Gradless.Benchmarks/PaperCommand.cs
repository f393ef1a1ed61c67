using System.CommandLine;
using Gradless.Problems;

namespace Gradless.Benchmarks;

/// <summary>Reruns the paper's 22 problems with its four bases, beside its tables.</summary>
internal static class PaperCommand
{
    public static Command Create()
    {
        var command = new Command("paper", "Rerun the paper's minimiser beside its tables. Fails if they disagree in aggregate.");
        command.SetAction(_ => Run());
        return command;
    }

    private static int Run()
    {
        (PaperResult Paper, MinimizeResult Ours)[] runs = [.. PaperResult.All.Select(paper => (paper, paper.Rerun()))];
        Console.WriteLine("Each cell is ours / the paper's.");
        Console.WriteLine(
            $"{"problem",-24}{"basis",-18}{"evaluations",13}{"value",25}"
            + $"{"gradient norm",21}{"radius",21}{"iterations",11}{"quasi-min",11}");
        foreach ((PaperResult paper, MinimizeResult ours) in runs)
        {
            Console.WriteLine(
                $"{paper.Problem.Name,-24}{paper.Basis,-18}{ours.Evaluations,6} /{paper.Evaluations,5}"
                + $"{ours.Value,12:0.0000e+00} /{paper.Value,11:0.0000e+00}"
                + $"{ours.GradientNorm,10:0.00e+00} /{paper.GradientNorm,9:0.00e+00}{ours.Radius,10:0.00e+00} /{paper.Radius,9:0.00e+00}"
                + $"{ours.Iterations,5} /{paper.Iterations,4}{ours.QuasiMinimalFrames,5} /{paper.QuasiMinimalFrames,4}");
        }

        (PaperResult Paper, MinimizeResult Ours)[] finished = [.. runs.Where(run => run.Paper.Finished)];
        int reached = finished.Count(run => run.Paper.IsReachedBy(run.Ours));
        Console.WriteLine($"\nThe paper's value is reached in {reached} of the {finished.Length} runs that it finishes.");
        Console.WriteLine(
            $"Evaluations, ours ÷ the paper's (geometric mean): {Ratio(finished):0.00} on those, {Ratio(runs):0.00} on all {runs.Length}.");
        return reached >= 64 && Ratio(finished) is >= 0.85 and <= 1.10 ? 0 : 1;
    }

    private static double Ratio((PaperResult Paper, MinimizeResult Ours)[] runs) =>
        Math.Exp(runs.Average(run => Math.Log((double)run.Ours.Evaluations / run.Paper.Evaluations)));
}
