namespace Gradless.Cli.Outputs;

/// <summary>Finds outputs in one run's standard output, or in one of its files, as the lines go by.</summary>
internal interface ILineReader
{
    /// <param name="line">The line, without colours.</param>
    /// <param name="original">The line as it was printed.</param>
    /// <param name="number">Its number, from 1.</param>
    void See(string line, string original, int number);

    /// <summary>What was found for one of its rules, once every line is seen.</summary>
    Reading Finish(OutputRule rule);
}
